//! The flags that messages advise, and the arguments that stand for them in Python.

use std::fmt;

/// A choice that is made outside the experiment. It prints as the program's flag.
#[derive(Clone, Copy, Debug)]
pub enum Flag {
    MaxMemory,
    MaxWork,
    Study,
    Out,
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MaxMemory => "--max-memory",
            Self::MaxWork => "--max-work",
            Self::Study => "--study",
            Self::Out => "--out",
        })
    }
}

#[cfg(any(feature = "python", test))]
impl Flag {
    const ALL: [Self; 4] = [Self::MaxMemory, Self::MaxWork, Self::Study, Self::Out];

    fn python_argument(self) -> &'static str {
        match self {
            Self::MaxMemory => "`max_memory`",
            Self::MaxWork => "`max_work`",
            Self::Study => "`studies`",
            Self::Out => "`out`",
        }
    }

    /// A `message` with Python's arguments in place of the flags that stand as words in it.
    ///
    /// Messages come back from workers and go into result files, which the program and Python share. So they are
    /// written with flags, and reworded only as they are handed to Python.
    pub fn reword_for_python(message: &str) -> String {
        let mut reworded = String::with_capacity(message.len());
        let is_gap = |sign: char| sign.is_whitespace() || "(),;<".contains(sign);
        let spellings = Self::ALL.map(|flag| (flag.to_string(), flag.python_argument()));
        for piece in message.split_inclusive(is_gap) {
            let word = piece.trim_end_matches(is_gap).trim_end_matches('.');
            reworded += spellings.iter().find(|(flag, _)| flag == word).map_or(word, |(_, argument)| argument);
            reworded += &piece[word.len()..];
        }
        reworded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_reworded_but_a_name_that_holds_one_is_not() {
        let message = "a--out/--out.csv, --outer: (--study), or raise --max-memory.\n<p>use --out</p> δ --max-work";
        let reworded = "a--out/--out.csv, --outer: (`studies`), or raise `max_memory`.\n<p>use `out`</p> δ `max_work`";
        assert_eq!(Flag::reword_for_python(message), reworded);
    }
}
