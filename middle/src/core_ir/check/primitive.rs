//! The types of primitives, against which the library's `external` declarations are checked at each use.

use lwc_frontend::core_ir::{Constructor, Expression, Primitive, Scalar, TypeId};

use super::{Checked, Checker};

/// A parameter or result of a primitive, in terms of its one type variable.
#[derive(Clone, Copy)]
enum Shape {
    Plain(Scalar),
    /// `'a`
    Any,
    /// `'a ref`
    Ref,
    /// `'a array`
    Array,
    /// `unit -> 'a`
    Thunk,
    /// `'a -> 'a option`
    Step,
}

const UNIT: Shape = Shape::Plain(Scalar::Unit);
const INT: Shape = Shape::Plain(Scalar::Int);
const BOOL: Shape = Shape::Plain(Scalar::Bool);
const CHAR: Shape = Shape::Plain(Scalar::Char);
const FLOAT: Shape = Shape::Plain(Scalar::Float);
const STRING: Shape = Shape::Plain(Scalar::String);

/// The parameters, then the result.
fn signature(primitive: Primitive) -> Vec<Shape> {
    use Primitive::*;
    use Shape::{Any, Array, Ref, Step, Thunk};
    match primitive {
        Add | Subtract | Multiply | Divide | Remainder => vec![INT, INT, INT],
        BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightLogical => vec![INT, INT, INT],
        FloatAdd | FloatSubtract | FloatMultiply | FloatDivide => vec![FLOAT, FLOAT, FLOAT],
        FloatNegate | FloatAbsolute | SquareRoot => vec![FLOAT, FLOAT],
        FloatOfInt => vec![INT, FLOAT],
        IntOfFloat => vec![FLOAT, INT],
        IntOfChar => vec![CHAR, INT],
        CharOfInt => vec![INT, CHAR],
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Identical => vec![Any, Any, BOOL],
        Compare => vec![Any, Any, INT],
        Hash => vec![Any, INT],
        Show => vec![Any, STRING],
        RefNew => vec![Any, Ref],
        RefGet => vec![Ref, Any],
        RefSet => vec![Ref, Any, UNIT],
        ArrayMake => vec![INT, Any, Array],
        ArrayLength | PlainItemBytes => vec![Array, INT],
        ArrayGet | ArrayGetUnchecked => vec![Array, INT, Any],
        ArraySet | ArraySetUnchecked => vec![Array, INT, Any, UNIT],
        StringLength => vec![STRING, INT],
        StringGet | StringGetUnchecked => vec![STRING, INT, CHAR],
        StringSetUnchecked => vec![STRING, INT, CHAR, UNIT],
        Fail => vec![STRING, Any],
        AssertionFailed => vec![UNIT, Any],
        Exit => vec![INT, Any],
        ArenaScope => vec![Thunk, Any],
        ArenaLoop => vec![Step, Any, Any],
        Runtime(function) => {
            function.parameters().iter().copied().chain([function.result()]).map(Shape::Plain).collect()
        }
    }
}

fn has_effect(primitive: Primitive) -> bool {
    use Primitive::*;
    match primitive {
        RefNew | RefGet | RefSet | ArrayMake | ArraySet | ArraySetUnchecked | StringSetUnchecked | Exit => true,
        Runtime(function) => !function.is_pure(),
        _ => false,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &'a [Expression],
        stated: TypeId,
    ) -> Checked<TypeId> {
        let name = primitive.name();
        if arguments.len() != primitive.arity() {
            return Err(format!("the primitive `{name}` has {} arguments", arguments.len()));
        }
        if has_effect(primitive) {
            self.effect(name)?;
        }
        arguments.iter().try_for_each(|argument| self.expression(argument).map(drop))?;
        let types = arguments.iter().map(|argument| argument.ty).chain([stated]);
        let mut variable = None;
        for (shape, ty) in signature(primitive).into_iter().zip(types) {
            self.fit(shape, ty, &mut variable).map_err(|fault| format!("{fault}\n  in the primitive `{name}`"))?;
        }
        Ok(stated)
    }

    /// The first type to meet the signature's variable decides what it stands for.
    fn fit(&mut self, shape: Shape, ty: TypeId, variable: &mut Option<TypeId>) -> Checked {
        let inner = match shape {
            Shape::Plain(Scalar::Sequence) if self.arguments(ty, Constructor::Array).is_ok() => return Ok(()),
            Shape::Plain(scalar) => {
                let expected = self.simple(constructor_of(scalar));
                return self.same("a value", ty, expected);
            }
            Shape::Any => ty,
            Shape::Ref => self.arguments(ty, Constructor::Ref)?[0],
            Shape::Array => self.arguments(ty, Constructor::Array)?[0],
            Shape::Thunk | Shape::Step => {
                let parts = self.arguments(ty, Constructor::Function)?;
                let (parameter, result) = (parts[0], parts[1]);
                if let Shape::Thunk = shape {
                    self.fit(UNIT, parameter, variable).map(|()| result)?
                } else if self.payload(result, 0)?.is_none() && self.payload(result, 1)? == Some(parameter) {
                    parameter
                } else {
                    return Err(format!("{} is not an option of the state", self.type_text(result)));
                }
            }
        };
        self.same("a value", inner, *variable.get_or_insert(inner))
    }
}

fn constructor_of(scalar: Scalar) -> Constructor {
    match scalar {
        Scalar::Unit => Constructor::Tuple,
        Scalar::Int => Constructor::Int,
        Scalar::Bool => Constructor::Bool,
        Scalar::Char => Constructor::Char,
        Scalar::Float => Constructor::Float,
        Scalar::String | Scalar::Sequence => Constructor::String,
    }
}
