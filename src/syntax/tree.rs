//! The lossless tree: the kinds of its tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind { $($(#[$doc])* $kind),* }

        const KINDS: &[Kind] = &[$(Kind::$kind),*];
    };
}

// The order matters: the methods below test ranges.
kinds! {
    Space Comment
    /// Text passed over after an error.
    Skipped

    LowerName UpperName Underscore
    Let Var If Else While For In Break Continue Return Match Is Has Rewrite Scan Fn Prints
    And Or Not True False Prove Typeof
    /// Keywords only where a declaration starts.
    Pub Opaque Type Use Dtd As Input Output

    Int Float Regex Quote StringText HoleOpen XmlName
    OpenParen CloseParen OpenBracket CloseBracket OpenBrace CloseBrace
    Comma Semicolon Colon ColonColon Dot At Question Bar Ampersand Arrow FatArrow
    Assign PlusAssign MinusAssign AppendAssign
    Equal NotEqual Less LessOrEqual Greater GreaterOrEqual DotDot PlusPlus Plus Minus
    Star Slash SlashSlash Percent QuestionQuestion
    /// The `{m,n}` of a repetition.
    Count
    /// Other languages' spellings, known so as to give advice.
    AndAnd BarBar Bang SingleQuoted Foreign

    /// What the parser sees in place of a token; never in a tree.
    End LineBreak Stop

    Root Block Name Path Parameters Parameter TypeParameters TypeArguments Arguments
    Annotation Returns Effect Arms Arm Guard Hole Field Tags Attribute Content
    LetStatement VarStatement Assignment TypeDeclaration UseDeclaration InputDeclaration OutputDeclaration Proof ExprStatement

    FnDeclaration WhileLoop ForLoop
    IfExpr MatchExpr BlockExpr Closure

    Text Literal PathExpr List Group Tuple Record Element
    FieldAccess Index Call MethodCall Prefix Binary Concat Test Jump
    RegexLiteral Named Wildcard Bind Sequence Choice Intersection Difference Repeat SomePattern FnType TypeOf

    /// Stands wherever something failed to parse.
    Error
}

impl Kind {
    pub fn is_trivia(self) -> bool {
        self <= Kind::Skipped
    }

    pub fn is_word(self) -> bool {
        (Kind::LowerName..=Kind::Output).contains(&self)
    }

    pub fn is_reserved(self) -> bool {
        (Kind::Let..=Kind::Typeof).contains(&self)
    }

    pub fn is_assignment(self) -> bool {
        (Kind::Assign..=Kind::AppendAssign).contains(&self)
    }

    pub fn is_opener(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace)
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }

    /// Whether a line that starts with this token continues the one before.
    pub fn joins_lines(self) -> bool {
        matches!(self, Kind::Bar | Kind::Dot | Kind::Else)
    }

    /// Whether a node counts towards the limit on depth.
    pub fn nests(self) -> bool {
        self >= Kind::FnDeclaration
    }

    /// Whether a node becomes an `Error` as a whole when a part of it fails to parse. Those that hold
    /// blocks or arms do not, so that the rest of them is still checked.
    pub fn fails_whole(self) -> bool {
        self >= Kind::Text
    }
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> Self {
        rowan::SyntaxKind(kind as u16)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relam {}

impl rowan::Language for Relam {
    type Kind = Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        KINDS[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type Node = rowan::SyntaxNode<Relam>;
pub type Leaf = rowan::SyntaxToken<Relam>;
