//! The float functions, under the runtime's names. Most are `libm`'s.

use crate::exponential;

macro_rules! export {
    ($source:ident $parameters:tt: $($name:ident)*) => { $(export!(@one $source $name $parameters);)* };
    (@one $source:ident $name:ident ($($parameter:ident),*)) => {
        #[unsafe(export_name = concat!("lw_", stringify!($name)))]
        extern "C" fn $name($($parameter: f64),*) -> f64 {
            $source::$name($($parameter),*)
        }
    };
}

export!(exponential (number): exp log);
export!(exponential (base, power): pow);
export!(libm (number): floor ceil round trunc expm1 log2 log10 log1p cbrt erf erfc);
export!(libm (number): sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh);
export!(libm (left, right): atan2 fmod hypot copysign nextafter);
export!(libm (left, right, addend): fma);

#[unsafe(no_mangle)]
extern "C" fn lw_ldexp(number: f64, exponent: i64) -> f64 {
    crate::number::scale_by_power_of_two(number, exponent)
}

#[unsafe(no_mangle)]
extern "C" fn lw_float_exponent(number: f64) -> i64 {
    libm::frexp(number).1.into()
}
