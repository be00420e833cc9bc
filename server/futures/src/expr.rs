//! Data expressions.

use std::sync::Arc;

use crate::{Span, Value, named_enum};

pub type Name = Arc<str>;

/// A name where it is written. Equality and hashing ignore its place.
#[derive(Clone, Debug, Default)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Int,
    Boolean,
    Double,
    Request,
    Comm,
    Datatype,
    Operation,
    Seq(Arc<Type>),
    Set(Arc<Type>),
    Map(Arc<Type>, Arc<Type>),
    /// `any`: checked when it is used. Payloads and their binders have this type.
    Any,
}

/// An expression. It is cheap to clone, and equality and hashing ignore its place.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Arc<ExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Int(i64),
    Bool(bool),
    /// The bits of an `f64`.
    Double(u64),
    Datatype(Datatype),
    Operation(ReduceOp),
    /// A parameter, binder, input or, in a contract, a Java variable. A dotted path such as `this.next` or
    /// `cells.length` is one name. Linking replaces constants by their values, and plain `rank` and `size` by
    /// [`ExprKind::Rank`] and [`ExprKind::Size`], so no variable is called either unless something declares it.
    Var(Name),
    /// `\rank`
    Rank,
    /// `\size`
    Size,
    /// `\world`
    World,
    /// `\self`
    CommSelf,
    /// `\nocomm`
    NoComm,
    /// `\norequest`
    NoRequest,
    /// `\result`
    Result,
    /// `\old(e)`
    Old(Expr),
    Unary(UnaryOp, Expr),
    Binary(BinaryOp, Expr, Expr),
    /// `c ? a : b`
    Conditional(Expr, Expr, Expr),
    Builtin(Builtin, Vec<Expr>),
    /// A declared function, by its linked name.
    Call(Name, Vec<Expr>),
    /// `opaque("name", args)`: a function that is not tracked. Equal arguments give one unknown result on every rank.
    Opaque(Name, Vec<Expr>),
    /// `xs[i]` of a sequence or map. Of a per-rank input, `v[r]` is rank `r`'s value.
    Index(Expr, Expr),
    /// `[a, b]`
    Seq(Vec<Expr>),
    /// `{a, b}`
    Set(Vec<Expr>),
    /// `{k: v}`, and `{:}` when empty.
    Map(Vec<(Expr, Expr)>),
    /// `(\forall int r; range; body)`
    Quantified {
        quantifier: Quantifier,
        ty: Type,
        variable: Name,
        range: Expr,
        body: Expr,
    },
    /// Left where the text did not parse.
    Hole,
}

named_enum! {
    pub enum Quantifier {
        Forall = "\\forall",
        Exists = "\\exists",
        Sum = "\\sum",
        Max = "\\max",
        Min = "\\min",
        NumOf = "\\num_of",
    }
}

impl Quantifier {
    /// Whether it gives a truth value, as opposed to a number.
    pub fn is_logical(self) -> bool {
        matches!(self, Quantifier::Forall | Quantifier::Exists)
    }

    /// Its value if nothing is in the range, as JML defines it.
    pub fn of_empty_range(self) -> Value {
        match self {
            Quantifier::Forall | Quantifier::Exists => Value::Bool(self == Quantifier::Forall),
            Quantifier::Sum | Quantifier::NumOf => Value::Int(0),
            Quantifier::Max => Value::Int(i32::MIN.into()),
            Quantifier::Min => Value::Int(i32::MAX.into()),
        }
    }

    /// How it combines the values of its body. `\num_of` counts a true one as 1.
    pub fn operation(self) -> ReduceOp {
        match self {
            Quantifier::Forall => ReduceOp::Land,
            Quantifier::Exists => ReduceOp::Lor,
            Quantifier::Sum | Quantifier::NumOf => ReduceOp::Sum,
            Quantifier::Max => ReduceOp::Max,
            Quantifier::Min => ReduceOp::Min,
        }
    }
}

named_enum! {
    pub enum UnaryOp {
        Negate = "-",
        Not = "!",
        Complement = "~",
    }
}

named_enum! {
    /// Java's operators. An int beside a double is widened; `&&`, `||` and `==>` short-circuit.
    /// Values of other different types are unequal.
    pub enum BinaryOp {
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Remainder = "%",
        ShiftLeft = "<<",
        ShiftRight = ">>",
        ShiftRightUnsigned = ">>>",
        BitAnd = "&",
        BitOr = "|",
        BitXor = "^",
        Less = "<",
        LessEqual = "<=",
        Greater = ">",
        GreaterEqual = ">=",
        Equal = "==",
        NotEqual = "!=",
        And = "&&",
        Or = "||",
        Implies = "==>",
    }
}

named_enum! {
    pub enum Builtin {
        Min = "min",
        Max = "max",
        Abs = "abs",
        /// Never negative.
        Mod = "mod",
        FloorDiv = "floor_div",
        BitCount = "bit_count",
        /// Of a 32-bit value.
        LeadingZeros = "leading_zeros",
        /// Of a 32-bit value.
        TrailingZeros = "trailing_zeros",
        /// `wrap(x, bits)`: the signed value of the low bits, as a narrowing cast gives.
        Wrap = "wrap",
        /// Truncates a double.
        ToInt = "to_int",
        ToDouble = "to_double",
        Pow = "pow",
        Sqrt = "sqrt",
        Cbrt = "cbrt",
        Log = "log",
        Log10 = "log10",
        Ceil = "ceil",
        Floor = "floor",
        /// Of a sequence, set or map.
        Length = "len",
        /// `get(xs, i, fallback)`: `xs[i]`, or the fallback where there is none, whatever `xs` is.
        Get = "get",
        /// `fill(n, x)`: `n` copies of `x`.
        Fill = "fill",
        /// `range(a, b)`: the sequence of `a..b`, both included.
        Range = "range",
        /// `update(xs, i, x)` of a sequence, or `update(m, k, v)` of a map.
        Update = "update",
        /// `append(xs, x)` of a sequence, or the set with `x` in it.
        Append = "append",
        /// Joins two sequences, or unites two sets.
        Concat = "concat",
        /// `slice(xs, offset, count)`, cut off at the end of `xs`.
        Slice = "slice",
        /// `splice(xs, offset, ys)`: `xs` with `ys` written over it from `offset`, and no longer than before.
        Splice = "splice",
        /// `remove(xs, i)` by index, or a set's element or a map's key.
        Remove = "remove",
        /// `contains(c, x)`: an element of a sequence or set, or a key of a map.
        Contains = "contains",
        /// `index_of(xs, x)`, or -1.
        IndexOf = "index_of",
        /// The elements of a sequence or set, or the keys of a map, as an ascending sequence.
        Sorted = "sorted",
        /// The elements of the first sequence or set that are in the second, in order.
        Intersect = "intersect",
        /// The elements of the first sequence or set that are not in the second, in order.
        Without = "without",
        /// `pick(xs, indices)`: the sequence of `xs[i]`.
        Pick = "pick",
        /// The sum of a sequence or set of ints.
        Total = "total",
        /// The int that a sequence of characters spells.
        ParseInt = "parse_int",
        /// `split_text(text, separator)`: the parts between the separators, less the empty ones at the end.
        SplitText = "split_text",
        /// The acting rank's rank in a communicator, or -1 in `\nocomm`.
        RankIn = "rank_in",
        /// A communicator's size, or 0 for `\nocomm`.
        SizeOf = "size_of",
        /// A communicator's world ranks, in order.
        Members = "members",
        /// The world ranks of an intercommunicator's other group, or none for any other communicator.
        RemoteMembers = "remote_members",
        /// `grid_dims(nodes, dims)`: `dims` with its zeros filled in as evenly as possible, the largest first.
        GridDims = "grid_dims",
        /// `grid_coords(dims, rank)`, in row-major order.
        GridCoords = "grid_coords",
        /// `grid_rank(dims, periods, coords)`: periodic coordinates wrap; -1 when another is off the grid.
        GridRank = "grid_rank",
    }
}

named_enum! {
    pub enum Datatype {
        Byte = "BYTE",
        Char = "CHAR",
        Short = "SHORT",
        Boolean = "BOOLEAN",
        Int = "INT",
        Long = "LONG",
        Float = "FLOAT",
        Double = "DOUBLE",
        Object = "OBJECT",
        Packed = "PACKED",
        /// A derived type whose layout is not known, so types and counts that involve it are not compared.
        Derived = "DERIVED",
        /// No datatype: MPI's null handle, or Java's `null`.
        Null = "DATATYPE_NULL",
    }
}

named_enum! {
    pub enum ReduceOp {
        Max = "MAX",
        Min = "MIN",
        Sum = "SUM",
        Prod = "PROD",
        Land = "LAND",
        Band = "BAND",
        Lor = "LOR",
        Bor = "BOR",
        Lxor = "LXOR",
        Bxor = "BXOR",
        MinLoc = "MINLOC",
        MaxLoc = "MAXLOC",
        /// A user's operation, whose result is not tracked.
        User = "USER",
        /// This and the next are for one-sided calls.
        Replace = "REPLACE",
        NoOp = "NO_OP",
        /// No operation: Java's `null`.
        Null = "OP_NULL",
    }
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        self.negated().is_some()
    }

    /// The comparison of ints that holds exactly when this one does not.
    pub fn negated(self) -> Option<BinaryOp> {
        Some(match self {
            BinaryOp::Less => BinaryOp::GreaterEqual,
            BinaryOp::LessEqual => BinaryOp::Greater,
            BinaryOp::Greater => BinaryOp::LessEqual,
            BinaryOp::GreaterEqual => BinaryOp::Less,
            BinaryOp::Equal => BinaryOp::NotEqual,
            BinaryOp::NotEqual => BinaryOp::Equal,
            _ => return None,
        })
    }

    /// The same comparison with its operands swapped.
    pub fn mirrored(self) -> BinaryOp {
        match self {
            BinaryOp::Less => BinaryOp::Greater,
            BinaryOp::LessEqual => BinaryOp::GreaterEqual,
            BinaryOp::Greater => BinaryOp::Less,
            BinaryOp::GreaterEqual => BinaryOp::LessEqual,
            other => other,
        }
    }
}

impl Ident {
    pub fn new(name: impl Into<Name>, span: Span) -> Ident {
        Ident { name: name.into(), span }
    }
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Expr {
        Expr::new(kind, Span::NONE)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind: Arc::new(kind), span }
    }

    pub fn int(value: i64) -> Expr {
        ExprKind::Int(value).into()
    }

    pub fn bool(value: bool) -> Expr {
        ExprKind::Bool(value).into()
    }

    pub fn double(value: f64) -> Expr {
        ExprKind::Double(value.to_bits()).into()
    }

    pub fn var(name: impl Into<Name>) -> Expr {
        ExprKind::Var(name.into()).into()
    }

    pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
        ExprKind::Unary(op, operand).into()
    }

    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        ExprKind::Binary(op, left, right).into()
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        ExprKind::Conditional(condition, then, otherwise).into()
    }

    pub fn builtin(builtin: Builtin, args: impl Into<Vec<Expr>>) -> Expr {
        ExprKind::Builtin(builtin, args.into()).into()
    }

    pub fn index(collection: Expr, index: Expr) -> Expr {
        ExprKind::Index(collection, index).into()
    }

    #[must_use]
    pub fn at(mut self, span: Span) -> Expr {
        self.span = span;
        self
    }

    pub fn as_int(&self) -> Option<i64> {
        if let ExprKind::Int(value) = *self.kind { Some(value) } else { None }
    }

    /// The `n` of `Math.pow(2, n)`, which is how many programs spell `1 << n`.
    pub fn as_power_of_two(&self) -> Option<&Expr> {
        let ExprKind::Builtin(Builtin::Pow, args) = &*self.kind else { return None };
        let exponent = args.get(1).filter(|_| [Expr::int(2), Expr::double(2.0)].contains(&args[0]))?;
        if let ExprKind::Builtin(Builtin::ToDouble, whole) = &*exponent.kind { whole.first() } else { Some(exponent) }
    }

    pub fn as_var(&self) -> Option<&Name> {
        if let ExprKind::Var(name) = &*self.kind { Some(name) } else { None }
    }

    /// The operands of the outermost `&&`s, from left to right.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            match &*expr.kind {
                ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([right, left]),
                _ => found.push(expr),
            }
        }
        found
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let ExprKind::Bool(value) = *self.kind { Some(value) } else { None }
    }
}
