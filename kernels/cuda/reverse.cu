// Reverse search, with a thread for each subtree.
//
// A cell's parent lies across the facet where the query point has its most negative coordinate, the least such
// vertex if there are several. A thread pivots down to a child and back up in place, so its whole state is its
// tableau, its depth and the next row to try, and it can stop after any step.

#include "tableau.cuh"

// What a record says about the cell whose key follows.
enum Tag : u64 { CELL, BRANCH, OVERFLOWED };

enum Counter { CLAIMED, RECORDS, CELLS, VOLUME, RUNNING };

struct ReverseArguments {
    TableauArguments tableau;
    // The keys of the tops of subtrees, for idle threads to claim.
    const u64* tasks;
    u64 task_count;
    // The steps of one thread in one launch. Each writes at most one record.
    u64 steps;
    // Whether walks in progress give their unvisited branches back, to be shared out again.
    u64 splits;
    u64 lists_cells;
    // For each thread: its level, which is 0 when idle and 1 at its top, its next row, and whether it splits.
    u32* states;
    u64* records;
    u64* counters;
};

// Whether the neighbour across the facet opposite `row`, which has a positive coordinate, is a child.
DEVICE bool leads_back(const Tableau& tableau, u32 row, u32 column) {
    const i64 depth = -tableau.entry(row, column), own = tableau.query(row), determinant = tableau.determinant();
    const u32 entering = tableau.outside(column);
    for (u32 k = 0; k < tableau.rows; k++) {
        const i64 margin = tableau.query(k) * depth + own * (tableau.entry(k, column) + determinant);
        if (margin < 0 || (margin == 0 && tableau.vertex(k) < entering)) return false;
    }
    return true;
}

DEVICE u32 row_of_parent(const Tableau& tableau) {
    u32 best = 0;
    for (u32 row = 1; row < tableau.rows; row++) {
        const i64 lead = tableau.query(best) - tableau.query(row);
        if (lead > 0 || (lead == 0 && tableau.vertex(row) < tableau.vertex(best))) best = row;
    }
    return best;
}

// Starts a record, and returns the place of its key.
DEVICE u64* new_record(const ReverseArguments& a, Tag tag) {
    u64* record = a.records + atomicAdd(&a.counters[RECORDS], 1ull) * (1 + a.tableau.key_words);
    record[0] = tag;
    return record + 1;
}

KERNEL reverse_search(const ReverseArguments a) {
    if (thread_index() >= a.tableau.threads) return;
    const Tableau tableau(a.tableau);
    const Interleaved<u32> state = own_part(a.states, a.tableau.threads);
    u32 level = state[0], next_row = state[1];
    bool is_splitting = state[2] || a.splits;
    u64 cells = 0, volume = 0;

    for (u64 step = 0; step < a.steps; step++) {
        if (level == 0) {
            const u64 task = atomicAdd(&a.counters[CLAIMED], 1ull);
            if (task >= a.task_count) break;
            const u64* key = a.tasks + task * a.tableau.key_words;
            // Getting there takes about this many pivots.
            step += tableau.rows / 2;
            if (!tableau.move_to(key)) {
                copy_key(new_record(a, OVERFLOWED), key, a.tableau.key_words);
                continue;
            }
            is_splitting = false;
        } else {
            // The loop starts at row 0 in every thread, so that a warp reads the same rows together.
            u32 row = 0, column = NONE;
            for (; row < tableau.rows; row++) {
                if (row < next_row || tableau.query(row) <= 0) continue;
                column = tableau.ratio_test(row);
                if (column != NONE && leads_back(tableau, row, column)) break;
            }
            const bool climbs = row == tableau.rows;
            if (climbs) {
                if (--level == 0) continue;
                row = row_of_parent(tableau);
                column = tableau.ratio_test(row);
            }
            next_row = row + 1;
            // The way up cannot overflow: it restores a tableau that was within the limit.
            const bool gives_away = is_splitting && !climbs;
            if (gives_away || !tableau.pivot(row, column)) {
                tableau.write_neighbour_key(new_record(a, gives_away ? BRANCH : OVERFLOWED), row, column);
                continue;
            }
            if (climbs) continue;
        }
        level++, next_row = 0;
        cells++, volume += tableau.determinant();
        if (a.lists_cells) tableau.write_key(new_record(a, CELL));
    }

    state[0] = level, state[1] = next_row, state[2] = is_splitting;
    if (cells != 0) atomicAdd(&a.counters[CELLS], cells), atomicAdd(&a.counters[VOLUME], volume);
    if (level != 0) atomicAdd(&a.counters[RUNNING], 1ull);
}
