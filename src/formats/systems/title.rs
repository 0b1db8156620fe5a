//! Lines of prose above the input proper.

use super::grammar::lexer::{is_blank, is_minus};
use super::grammar::names::{is_letter, is_word};
use crate::formats::source::{Source, Span, quoted};

const MOST_LINES: usize = 5;

/// The title lines at the start of `text`. A line whose first word `is_code` claims is none.
pub(super) fn find(text: &str, is_code: impl Fn(&str) -> bool) -> Option<Span> {
    let mut offset = 0;
    let mut lines = text.split_inclusive('\n').filter_map(|line| {
        let span = offset..offset + line.trim_end().len();
        offset += line.len();
        let content = line.split('#').next().unwrap_or(line).trim_matches(|c| is_blank(c) || c == '\n');
        (!content.is_empty()).then_some((span, content))
    });
    let mut title: Option<Span> = None;
    let mut current = lines.next()?;
    for next in lines.take(MOST_LINES) {
        let first_word = current.1.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        if is_code(first_word) || !(is_prose(current.1, next.1) || (title.is_some() && is_rule(current.1))) {
            break;
        }
        title = Some(title.map_or(current.0.start, |title| title.start)..current.0.end);
        current = next;
    }
    title
}

pub(super) fn note(source: &Source, title: &Span) -> String {
    let text = source.text[title.clone()].lines().next().unwrap_or_default().trim();
    format!("{} on line {} is taken for a title, and left out", quoted(text), source.line(title.start))
}

/// Whether a line underlines the one above.
fn is_rule(line: &str) -> bool {
    line.len() > 2 && line.chars().all(|c| c == '=' || c == '-')
}

/// Whether `line`, with `next` below it, is words and no statement of any format.
fn is_prose(line: &str, next: &str) -> bool {
    let starts =
        |line: &str, word: &str| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is_heading =
        ["var ", "vars", "variable", "parameters:", "superpotential:"].iter().any(|word| starts(line, word));
    let has_sign =
        next.strip_prefix(|c| c == '+' || is_minus(c)).is_some_and(|rest| rest.starts_with(is_blank));
    let is_continued = (has_sign || next.starts_with(|c| "=*/^·×".contains(c)))
        && !is_rule(next)
        && !starts(next, "//")
        && !starts(next, "/*");
    if is_heading
        || is_continued
        || line.contains(['=', ';', '"', '[', '{', '@', '\\'])
        || !line.starts_with(char::is_alphanumeric)
    {
        return false;
    }
    let words: Vec<&str> = line.split(is_blank).filter(|word| !word.is_empty()).collect();
    let is_plain = |word: &str| word.trim_matches(|c| "().,:!?".contains(c)).split(['-', '\'']).any(is_word);
    let is_short = |word: &str| word.chars().count() > 1 && word.chars().all(is_letter);
    let has_sentence = words.windows(3).any(|run| {
        run[..2].iter().any(|word| word.ends_with(is_letter))
            && run.iter().all(|word| is_short(word) || is_plain(word))
            && run.iter().filter(|word| is_plain(word)).count() > 1
    });
    let has_operator = line.contains(['+', '*', '/', '^', '·'])
        || words.iter().any(|word| word.starts_with(is_minus) || word.ends_with(is_minus));
    let has_neighbours = words.windows(2).any(|pair| {
        pair[0].ends_with(|c: char| c.is_alphanumeric() || c == ':')
            && pair[1].starts_with(|c: char| c.is_alphanumeric() || c == '(')
    });
    let is_above_header = starts(next, "variables:")
        || starts(next, "parameters:")
        || is_rule(next)
        || next.split(is_blank).nth(1).is_some_and(|second| {
            next.starts_with(|c: char| c.is_ascii_digit()) && second.parse::<u64>().is_ok()
        });
    let is_name_of_something = has_neighbours || line.ends_with(':') || is_above_header;
    has_sentence || (!has_operator && is_name_of_something && words.iter().any(|word| is_plain(word)))
}
