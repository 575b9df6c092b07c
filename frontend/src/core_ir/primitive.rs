//! The operations that the library is written over. It names them with `external name : type = "primitive"`.

macro_rules! primitives {
    ($($(#[$comment:meta])* $variant:ident $name:literal $arity:literal;)*) => {
        /// An operation that the compiler generates code for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$comment])* $variant,)*
            Runtime(RuntimeFunction),
        }

        impl Primitive {
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => RuntimeFunction::from_name(name).map(Self::Runtime),
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Runtime(function) => function.name(),
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                    Self::Runtime(function) => function.parameters().len(),
                }
            }
        }
    };
}

primitives! {
    Add "add" 2;
    Subtract "subtract" 2;
    Multiply "multiply" 2;
    /// Fails on a zero divisor, as does `Remainder`.
    Divide "divide" 2;
    Remainder "remainder" 2;
    BitAnd "bit_and" 2;
    BitOr "bit_or" 2;
    BitXor "bit_xor" 2;
    ShiftLeft "shift_left" 2;
    ShiftRight "shift_right" 2;
    ShiftRightLogical "shift_right_logical" 2;
    FloatAdd "float_add" 2;
    FloatSubtract "float_subtract" 2;
    FloatMultiply "float_multiply" 2;
    FloatDivide "float_divide" 2;
    FloatNegate "float_negate" 1;
    FloatAbsolute "float_absolute" 1;
    SquareRoot "square_root" 1;
    FloatOfInt "float_of_int" 1;
    IntOfFloat "int_of_float" 1;
    IntOfChar "int_of_char" 1;
    /// Keeps the low eight bits.
    CharOfInt "char_of_int" 1;
    /// The six comparisons are on any type, and are IEEE's where they meet a NaN. They fail on reaching a function.
    Equal "equal" 2;
    NotEqual "not_equal" 2;
    Less "less" 2;
    LessOrEqual "less_or_equal" 2;
    Greater "greater" 2;
    GreaterOrEqual "greater_or_equal" 2;
    /// A total order, with NaN below all other floats: -1, 0 or 1. A shorter array is less than a longer one.
    Compare "compare" 2;
    /// `==`: like `compare a b = 0`, but a `ref`, or an array that has items, is equal only to itself.
    Identical "identical" 2;
    Hash "hash" 1;
    Show "show" 1;
    RefNew "ref_new" 1;
    RefGet "ref_get" 1;
    RefSet "ref_set" 2;
    /// Fails on a size that is negative or too large.
    ArrayMake "array_make" 2;
    ArrayLength "array_length" 1;
    ArrayGet "array_get" 2;
    ArraySet "array_set" 3;
    ArrayGetUnchecked "array_get_unchecked" 2;
    ArraySetUnchecked "array_set_unchecked" 3;
    /// The bytes that an item of this array takes, or 0 if its items cannot be moved as plain bytes.
    PlainItemBytes "plain_item_bytes" 1;
    StringLength "string_length" 1;
    StringGet "string_get" 2;
    StringGetUnchecked "string_get_unchecked" 2;
    /// Only for a string from `string_create` that no user has seen yet.
    StringSetUnchecked "string_set_unchecked" 3;
    /// `string -> 'a`
    Fail "fail" 1;
    /// `unit -> 'a`
    AssertionFailed "assertion_failed" 1;
    /// `int -> 'a`
    Exit "exit" 1;
    /// `(unit -> 'a) -> 'a`
    ArenaScope "arena_scope" 1;
    /// `('s -> 's option) -> 's -> 's`, where `None` is variant 0.
    ArenaLoop "arena_loop" 2;
}

/// What a runtime function takes or returns. A `Unit` is not passed, and the others are one register each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Unit,
    Int,
    Bool,
    Char,
    Float,
    String,
    /// A string, or an array whose items are plain bytes: see `PlainItemBytes`.
    Sequence,
}

macro_rules! runtime_functions {
    ($($(#[$comment:meta])* $variant:ident $name:literal ($($parameter:ident),*) -> $result:ident, $pure:literal;)*) => {
        /// A function of the runtime, whose symbol is `lw_` and its name. It allocates only if it returns a string.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum RuntimeFunction {
            $($(#[$comment])* $variant,)*
        }

        impl RuntimeFunction {
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn parameters(self) -> &'static [Scalar] {
                match self {
                    $(Self::$variant => &[$(Scalar::$parameter),*],)*
                }
            }

            pub fn result(self) -> Scalar {
                match self {
                    $(Self::$variant => Scalar::$result,)*
                }
            }

            /// Whether a call whose result is unused can be dropped.
            pub fn is_pure(self) -> bool {
                match self {
                    $(Self::$variant => $pure,)*
                }
            }
        }
    };
}

runtime_functions! {
    /// Writes to standard output (1) or standard error (2).
    Write "write" (Int, String) -> Unit, false;
    WriteChar "write_char" (Int, Char) -> Unit, false;
    Flush "flush" (Unit) -> Unit, false;
    InputAtEnd "input_at_end" (Unit) -> Bool, false;
    /// The next line of standard input, without its `\n`.
    InputLine "input_line" (Unit) -> String, false;
    InputAll "input_all" (Unit) -> String, false;
    ReadFile "read_file" (String) -> String, false;
    /// Takes the path, then the contents.
    WriteFile "write_file" (String, String) -> Unit, false;
    /// Why the latest `read_file` or `write_file` failed, or nothing if it did not.
    FileError "file_error" (Unit) -> String, false;
    FileExists "file_exists" (String) -> Bool, false;
    ArgumentCount "argument_count" (Unit) -> Int, true;
    Argument "argument" (Int) -> String, true;
    EnvironmentHas "environment_has" (String) -> Bool, true;
    EnvironmentGet "environment_get" (String) -> String, true;
    ProcessorTime "processor_time" (Unit) -> Float, false;
    /// Random bits from the system.
    Entropy "entropy" (Unit) -> Int, false;
    ArenaUsed "arena_used" (Unit) -> Int, false;
    /// A string of this length whose bytes are yet to be set. Fails on a length that is negative or too large.
    StringCreate "string_create" (Int) -> String, false;
    /// Takes source, offset, target, offset and length, all unchecked and in bytes. The ranges may overlap.
    MoveBytes "move_bytes" (Sequence, Int, Sequence, Int, Int) -> Unit, false;
    /// Takes target, offset and length, all unchecked, then the byte.
    FillBytes "fill_bytes" (Sequence, Int, Int, Char) -> Unit, false;
    StringCompare "string_compare" (String, String) -> Int, true;
    StringEqual "string_equal" (String, String) -> Bool, true;
    StringHash "string_hash" (String) -> Int, true;
    StringOfInt "string_of_int" (Int) -> String, true;
    StringOfFloat "string_of_float" (Float) -> String, true;
    /// As C's `%.*f`, `%.*e` or `%.*g`: takes the letter, the precision and the number.
    FormatFloat "format_float" (Char, Int, Float) -> String, true;
    IsFloat "is_float" (String) -> Bool, true;
    /// Only for a string that `is_float` accepts.
    FloatOfString "float_of_string" (String) -> Float, true;
    /// `show` builds its result between `text_start` and `text_finish`, and allocates nothing else meanwhile.
    TextStart "text_start" (Unit) -> Unit, false;
    TextAppend "text_append" (String) -> Unit, false;
    /// The flag asks for brackets around a negative number.
    TextInt "text_int" (Int, Bool) -> Unit, false;
    TextFloat "text_float" (Float, Bool) -> Unit, false;
    TextChar "text_char" (Char) -> Unit, false;
    TextString "text_string" (String) -> Unit, false;
    TextFinish "text_finish" (Unit) -> String, false;
    Floor "floor" (Float) -> Float, true;
    Ceil "ceil" (Float) -> Float, true;
    Round "round" (Float) -> Float, true;
    Trunc "trunc" (Float) -> Float, true;
    Exp "exp" (Float) -> Float, true;
    Expm1 "expm1" (Float) -> Float, true;
    Log "log" (Float) -> Float, true;
    Log2 "log2" (Float) -> Float, true;
    Log10 "log10" (Float) -> Float, true;
    Log1p "log1p" (Float) -> Float, true;
    Cbrt "cbrt" (Float) -> Float, true;
    Sin "sin" (Float) -> Float, true;
    Cos "cos" (Float) -> Float, true;
    Tan "tan" (Float) -> Float, true;
    Asin "asin" (Float) -> Float, true;
    Acos "acos" (Float) -> Float, true;
    Atan "atan" (Float) -> Float, true;
    Sinh "sinh" (Float) -> Float, true;
    Cosh "cosh" (Float) -> Float, true;
    Tanh "tanh" (Float) -> Float, true;
    Asinh "asinh" (Float) -> Float, true;
    Acosh "acosh" (Float) -> Float, true;
    Atanh "atanh" (Float) -> Float, true;
    Erf "erf" (Float) -> Float, true;
    Erfc "erfc" (Float) -> Float, true;
    Atan2 "atan2" (Float, Float) -> Float, true;
    Pow "pow" (Float, Float) -> Float, true;
    Fmod "fmod" (Float, Float) -> Float, true;
    Hypot "hypot" (Float, Float) -> Float, true;
    Copysign "copysign" (Float, Float) -> Float, true;
    Nextafter "nextafter" (Float, Float) -> Float, true;
    Fma "fma" (Float, Float, Float) -> Float, true;
    Ldexp "ldexp" (Float, Int) -> Float, true;
    /// The exponent that C's `frexp` gives.
    FloatExponent "float_exponent" (Float) -> Int, true;
}
