//! The layouts of a Normaliz file: blocks of numbers, each with the name of its type.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::Type;
use crate::formats::limits::admit_implied;
use crate::formats::source::{Fault, Source, Span, quoted};
use crate::formats::systems::grammar::expand::Expander;
use crate::formats::systems::matrix::{Matrix, Words};
use crate::lattice::SparseVector;

/// Options that take a number, and change nothing that is computed here.
const NUMERIC_OPTIONS: [&str; 7] = [
    "nr_coeff_quasipol",
    "expansion_degree",
    "face_codim_bound",
    "decimal_digits",
    "gb_degree_bound",
    "gb_min_degree",
    "block_size_hollow_tri",
];

/// Types that are not read, but change nothing if they have no rows.
const ADDITIONS: [&str; 6] =
    ["subspace", "equations", "congruences", "inhom_equations", "inhom_congruences", "excluded_faces"];

pub(super) struct Block<'a> {
    pub(super) kind: Type,
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) matrix: Matrix,
}

struct Reader<'a> {
    source: &'a Source,
    words: Words<'a>,
    expander: Expander,
    /// Unknown until the first block, if the file says `auto` or has the old layout.
    dimension: Option<usize>,
    rows: usize,
}

/// The blocks that have rows, and the line on which text after them starts.
pub(super) fn read(source: &Source, start: usize) -> Result<(Vec<Block<'_>>, Option<usize>), Fault> {
    let (words, expander) = (Words::new(&source.text, start), Expander::new(source.text.len()));
    let mut reader = Reader { source, words, expander, dimension: None, rows: 0 };
    let is_old = !reader.words.take("amb_space");
    if is_old && !reader.words.is_count() {
        return Err(reader.words.unexpected("`amb_space`"));
    }
    if !is_old && !reader.words.take("auto") {
        reader.dimension = Some(reader.words.count("dimensions")?);
    }
    let (mut blocks, prose) = (Vec::new(), start_of_prose(&source.text));
    loop {
        reader.words.skip_separators();
        let word = reader.words.word();
        if word.is_empty() {
            return Ok((blocks, None));
        } else if reader.words.span.start >= prose && !blocks.is_empty() {
            return Ok((blocks, Some(reader.line())));
        } else if !is_old && reader.skip_empty_block() {
            continue;
        } else if NUMERIC_OPTIONS.contains(&word) {
            reader.words.advance();
            reader.words.integer(&mut reader.expander)?;
        } else if word.starts_with(|c: char| c.is_ascii_uppercase()) && word != "NoGradingDenom" {
            // A goal of the computation, such as Multiplicity.
            reader.words.advance();
        } else {
            let block = if is_old { reader.old_block() } else { reader.block() }?;
            reader.admit(&block)?;
            blocks.push(block);
        }
    }
}

/// Where the sentences at the end of a file start. None of their lines is a row, a type or a list of goals.
fn start_of_prose(text: &str) -> usize {
    let (mut start, mut end) = (text.len(), text.len());
    for line in text.split_inclusive('\n').rev() {
        end -= line.len();
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_plain = |word: &&str| {
            word.starts_with(char::is_lowercase) && !word.contains('_') && Type::named(word).is_none()
        };
        match words.as_slice() {
            [first, second, ..]
                if first.starts_with(char::is_alphabetic) && is_plain(second) && words.len() > 2 =>
            {
                start = end
            }
            [first, ..] if !first.starts_with(char::is_uppercase) || *first == "NoGradingDenom" => break,
            _ => {}
        }
    }
    start
}

impl<'a> Reader<'a> {
    /// Moves past a type that only adds generators or constraints, and announces none.
    fn skip_empty_block(&mut self) -> bool {
        let mut ahead = self.words.clone();
        let name = ahead.advance();
        let is_list = Type::named(name).map_or(ADDITIONS.contains(&name), |kind| {
            kind != Type::Grading && kind != Type::LatticeIdeal && kind != Type::ToricIdeal
        });
        let is_empty = is_list && ahead.take("0");
        if is_empty {
            self.words = ahead;
        }
        is_empty
    }

    fn kind(&mut self) -> Result<(Type, &'a str, Span), Fault> {
        let (name, span) = (self.words.word(), self.words.span.clone());
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(self.words.unexpected("the name of a type, after as many entries as were announced"));
        }
        let kind = Type::named(name).ok_or_else(|| {
            let cause = format!(
                "the Normaliz type {} is not read; those that are give points (polytope, vertices, cone, \
                 cone_and_lattice, normalization) or binomials (lattice_ideal, toric_ideal)",
                quoted(name)
            );
            Fault::new(span.clone(), cause)
        })?;
        self.words.advance();
        Ok((kind, name, span))
    }

    /// Checks the width of a block against the dimension of the space.
    fn admit(&mut self, Block { kind, name, span, matrix }: &Block) -> Result<(), Fault> {
        let dimension = matrix.width.checked_add_signed(-kind.extra_columns());
        let dimension = dimension.filter(|&dimension| *self.dimension.get_or_insert(dimension) == dimension);
        if dimension.is_none() {
            let cause = format!(
                "the rows of `{name}` have {} entries, which does not fit the dimension of the space",
                matrix.width
            );
            return Err(Fault::new(span.clone(), cause));
        }
        self.rows += matrix.rows.len();
        admit_implied(self.rows, "rows", self.source.text.len())
            .map_err(|cause| Fault::new(span.clone(), cause))
    }

    /// The numbers of rows and columns, the entries, and the type.
    fn old_block(&mut self) -> Result<Block<'a>, Fault> {
        let start = self.words.span.start;
        let size = [self.words.count("rows")?, self.words.count("columns")?];
        let header = start..self.words.previous_end;
        let matrix = self.words.matrix(self.source, &mut self.expander, size, &header)?;
        let (kind, name, span) = self.kind()?;
        Ok(Block { kind, name, span, matrix })
    }

    /// The type, the number of rows unless it is a vector, and the entries in one of several forms.
    fn block(&mut self) -> Result<Block<'a>, Fault> {
        let (kind, name, span) = self.kind()?;
        let is_transposed = self.words.take("transpose");
        let is_counted = kind != Type::Grading && self.words.is_count();
        let count = if is_counted { self.words.count("rows")? } else { 1 };
        let header = span.start..self.words.previous_end;
        let matrix = if self.words.word() == "[" && name != "total_degree" {
            let matrix = self.bracketed()?;
            if is_counted && count != if is_transposed { matrix.width } else { matrix.rows.len() } {
                return Err(Fault::new(header, "this count does not fit the matrix after it"));
            }
            matrix
        } else {
            let width =
                self.dimension.and_then(|dimension| dimension.checked_add_signed(kind.extra_columns()));
            let width = width.ok_or_else(|| Fault::new(span.clone(), "the length of a row is not known; give `amb_space` a number, or put the matrix in brackets"))?;
            let size = if is_transposed { [width, count] } else { [count, width] };
            match self.shorthand(name, width)? {
                Some(matrix) => matrix,
                None if !is_counted && kind != Type::Grading => {
                    return Err(self.words.unexpected("the number of rows"));
                }
                None if self.words.take("sparse") => self.sparse(size)?,
                None => self.words.matrix(self.source, &mut self.expander, size, &header)?,
            }
        };
        Ok(Block { kind, name, span, matrix: if is_transposed { matrix.transposed() } else { matrix } })
    }

    fn line(&self) -> usize {
        self.source.line(self.words.span.start)
    }

    fn spend(&mut self, entries: usize) -> Result<(), Fault> {
        self.expander.spend(4 * entries).map_err(|cause| Fault::new(self.words.span.clone(), cause))
    }

    /// `total_degree`, `unit_vector k` or `unit_matrix`.
    fn shorthand(&mut self, name: &str, width: usize) -> Result<Option<Matrix>, Fault> {
        let rows = if name == "total_degree" {
            self.spend(width)?;
            vec![(0..width).map(|column| (column, IBig::ONE)).collect()]
        } else if self.words.take("unit_vector") {
            let position = self.position(self.words.word(), width)?;
            self.words.advance();
            vec![SparseVector::unit(position)]
        } else if self.words.take("unit_matrix") {
            (0..width).map(SparseVector::unit).collect()
        } else {
            return Ok(None);
        };
        Ok(Some(Matrix { lines: vec![self.line(); rows.len()], rows, width }))
    }

    /// A place in a row, counted from 1 in the file.
    fn position(&self, text: &str, width: usize) -> Result<usize, Fault> {
        let position = text.parse::<usize>().ok().filter(|position| (1..=width).contains(position));
        Ok(position.ok_or_else(|| self.words.unexpected(&format!("a position from 1 to {width}")))? - 1)
    }

    /// Rows such as `1:2 3..5:-1;`.
    fn sparse(&mut self, [height, width]: [usize; 2]) -> Result<Matrix, Fault> {
        let mut matrix = Matrix { width, ..Matrix::default() };
        for _ in 0..height {
            let (line, start) = (self.line(), self.words.span.start);
            let mut entries = Vec::new();
            while !self.words.take(";") {
                let word = self.words.word();
                let (first, last) = word.split_once("..").unwrap_or((word, word));
                let columns = self.position(first, width)?..=self.position(last, width)?;
                self.words.advance();
                if !self.words.take(":") {
                    return Err(self.words.unexpected("`:`"));
                }
                let value = self.words.integer(&mut self.expander)?;
                self.spend(columns.clone().count() * (1 + value.bit_len() / 64))?;
                entries.extend(columns.map(|column| (column, value.clone())));
            }
            entries.sort_by_key(|(column, _)| *column);
            if entries.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(Fault::new(start..self.words.previous_end, "this row gives a position twice"));
            }
            matrix.push(entries.into_iter().collect(), line);
        }
        Ok(matrix)
    }

    /// `[[1, 2], [3, 4]]`, `[1 2; 3 4]` or `[1 2]`.
    fn bracketed(&mut self) -> Result<Matrix, Fault> {
        self.words.advance();
        let mut matrix = Matrix::default();
        let is_nested = self.words.word() == "[";
        loop {
            self.words.skip_separators();
            if self.words.take("]") {
                return Ok(matrix);
            }
            let (line, start) = (self.line(), self.words.span.start);
            if is_nested && !self.words.take("[") {
                return Err(self.words.unexpected("`[` or `]`"));
            }
            let mut entries = Vec::new();
            while !matches!(self.words.word(), "]" | ";") {
                entries.push(self.words.integer(&mut self.expander)?);
                self.words.take(",");
            }
            if is_nested && !self.words.take("]") {
                return Err(self.words.unexpected("`]`"));
            }
            if !matrix.rows.is_empty() && entries.len() != matrix.width {
                let cause =
                    format!("this row has {} entries, and the first has {}", entries.len(), matrix.width);
                return Err(Fault::new(start..self.words.previous_end, cause));
            }
            matrix.width = entries.len();
            matrix.push(entries.into_iter().enumerate().collect(), line);
        }
    }
}
