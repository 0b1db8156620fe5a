// The traversal of Chen and Mehta: Extend seeds cells, Pivot crosses their facets, and CheckUniq drops repeats.

#include "tableau.cuh"

enum FrontierCounter { KEYS, OVERFLOWS, TOTAL_VOLUME };

struct ExtendArguments {
    TableauArguments tableau;
    const i64* lifts;
    u64 seeds;
    u64* keys;
    u64* counters;
};

// Extend. A level plane at height 0 is pinned below the first cell's vertices. Freeing a pin lets the plane rise
// there until it touches a lifted point, which joins the lower face. Each thread frees the pins in its own order.
// A thread that overflows or meets a tie has no seed to offer.
KERNEL extend(const ExtendArguments a) {
    const u64 seed = thread_index();
    if (seed >= a.seeds) return;
    const Tableau tableau(a.tableau);
    tableau.load_root();
    for (u32 column = 0; column < tableau.columns; column++) {
        tableau.height(column) = a.lifts[tableau.outside(column)] * tableau.determinant();
    }
    for (u32 turn = 0; turn < tableau.rows; turn++) {
        const u32 row = (seed / 2 + (seed % 2 ? tableau.rows - turn : turn)) % tableau.rows;
        const i64 lift = a.lifts[tableau.vertex(row)];
        // The point above the pin is touched after a rise of its lift, unless another comes first.
        u32 best = NONE;
        i64 best_height = lift, best_entry = 1;
        for (u32 column = 0; column < tableau.columns; column++) {
            const i64 entry = tableau.entry(row, column);
            if (entry > 0 && tableau.height(column) * best_entry < best_height * entry) {
                best = column, best_height = tableau.height(column), best_entry = entry;
            }
        }
        if (best == NONE) {
            for (u32 column = 0; column < tableau.columns; column++) {
                tableau.height(column) -= lift * tableau.entry(row, column);
            }
        } else {
            if (!tableau.pivot(row, best)) return;
            // The column that left is the pin's; its point lies higher by its lift.
            tableau.height(best) += lift * tableau.determinant();
        }
    }
    for (u32 column = 0; column < tableau.columns; column++) {
        if (tableau.height(column) <= 0) return;
    }
    tableau.write_key(a.keys + atomicAdd(&a.counters[KEYS], 1ull) * a.tableau.key_words);
}

struct CrossArguments {
    TableauArguments tableau;
    const u64* cells;
    u64 cell_count;
    // With room for a key across every facet, and for every cell.
    u64* neighbours;
    u64* overflowed;
    u64* counters;
};

// Pivot: the volume of each cell, and its neighbour across every facet.
KERNEL cross_facets(const CrossArguments a) {
    if (thread_index() >= a.cell_count) return;
    const Tableau tableau(a.tableau);
    const u64 words = a.tableau.key_words;
    const u64* key = a.cells + thread_index() * words;
    if (!tableau.move_to(key)) {
        copy_key(a.overflowed + atomicAdd(&a.counters[OVERFLOWS], 1ull) * words, key, words);
        return;
    }
    atomicAdd(&a.counters[TOTAL_VOLUME], (u64)tableau.determinant());
    for (u32 row = 0; row < tableau.rows; row++) {
        const u32 column = tableau.ratio_test(row);
        if (column == NONE) continue;
        tableau.write_neighbour_key(a.neighbours + atomicAdd(&a.counters[KEYS], 1ull) * words, row, column);
    }
}

// A slot is 0 when empty. Otherwise it is 1 more than the index of a stored key, or CANDIDATE plus that of a
// candidate. The host keeps at least half of the slots empty.
const u64 CANDIDATE = 1ull << 63;
const u64 NO_SLOT = ~0ull;

struct TableArguments {
    u64 key_words;
    const u64* candidates;
    u64 candidate_count;
    u64* slots;
    // The number of slots is a power of two, and this is one less.
    u64 slot_mask;
    // For each candidate, the slot that it won.
    u64* claims;
    u64* stored;
    u64* stored_count;
};

DEVICE u64 hash(const u64* key, u64 words) {
    u64 state = 0;
    for (u64 word = 0; word < words; word++) {
        state = (state ^ key[word]) * 0x9E3779B97F4A7C15ull;
        state = (state ^ state >> 32) * 0xD6E8FEB86659FD93ull;
    }
    return state ^ state >> 32;
}

// CheckUniq. Of equal candidates one wins a slot, and none does if the key is stored. Whole keys are compared, so
// a collision of hashes loses nothing.
KERNEL check_unique(const TableArguments a) {
    const u64 candidate = thread_index();
    if (candidate >= a.candidate_count) return;
    const u64* key = a.candidates + candidate * a.key_words;
    for (u64 slot = hash(key, a.key_words) & a.slot_mask;; slot = (slot + 1) & a.slot_mask) {
        const u64 holder = atomicCAS(&a.slots[slot], 0ull, CANDIDATE + candidate);
        if (holder == 0) {
            a.claims[candidate] = slot;
            return;
        }
        const u64* other = holder >= CANDIDATE ? a.candidates + (holder - CANDIDATE) * a.key_words
                                               : a.stored + (holder - 1) * a.key_words;
        u64 word = 0;
        while (word < a.key_words && key[word] == other[word]) word++;
        if (word == a.key_words) {
            a.claims[candidate] = NO_SLOT;
            return;
        }
    }
}

// Moves the winners of `check_unique` to the end of the stored keys.
KERNEL store_unique(const TableArguments a) {
    const u64 candidate = thread_index();
    if (candidate >= a.candidate_count || a.claims[candidate] == NO_SLOT) return;
    const u64 index = atomicAdd(a.stored_count, 1ull);
    copy_key(a.stored + index * a.key_words, a.candidates + candidate * a.key_words, a.key_words);
    a.slots[a.claims[candidate]] = index + 1;
}
