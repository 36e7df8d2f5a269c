//! What `--help` prints below the options of `relam re` and its commands.

pub const EXAMPLES: &str = r"A regex has no slashes around it, and must match the whole of a text.

Examples:
  relam re equal '(a*b)*a*' '[ab]*'
  relam re sample '\d{4}-\d\d'
  relam re draw '(a|bc)*d' > nfa.svg

Exit status:
  0  success, or the answer is yes
  1  the answer is no, or a line is not a bit-code of the regex
  2  a regex is wrong, or a file could not be read
  3  an input is not text
  4  a limit was passed";

pub const SUBSET: &str = r"Examples:
  relam re subset '\d+' '\w+'
  relam re subset '\w+' '\d+' || echo 'the new regex takes less'";

pub const EQUAL: &str = r"Examples:
  relam re equal '(a*b)*a*' '[ab]*'
  relam re equal --json '\d+' '\d\d*'";

pub const DISJOINT: &str = r"Examples:
  relam re disjoint '\d+' '[a-z]\w*'
  relam re disjoint '[a-z]\w*' 'if|else' || echo 'a keyword is also a name'";

pub const AMBIGUOUS: &str = r"Examples:
  relam re ambiguous '(ab|a)(b|)'
  relam re ambiguous --json '(\w+\s?)*'";

pub const SAMPLE: &str = r"Examples:
  relam re sample '(a|bc)*d'
  relam re sample --seed 1 -n 3 '\w+@\w+\.(com|org)'";

pub const DERIVE: &str = r"Examples:
  relam re derive '\d{4}-\d\d' 20
  relam re derive 'GET|POST|PUT' P";

pub const DRAW: &str = r"Examples:
  relam re draw '(a|ab)(c|d*)' > nfa.svg
  relam re draw --dfa --as dot '(a|bc)*d'";

pub const UNPARSE: &str = r"Examples:
  echo 10000011 | relam re unparse '[a-e]+'
  echo 2024-02 | relam parse --as bits '\d{4}-\d\d' | relam re unparse '\d{4}-\d\d'";

pub const COERCE: &str = r"Examples:
  relam re coerce '(a*)*' 'a*'
  echo aaa | relam parse --as bits 'a*' | relam re coerce --apply 'a*' '(aa)*(a|)'";
