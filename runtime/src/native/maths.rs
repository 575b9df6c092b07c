//! The float functions, which are `libm`'s under the runtime's names.

macro_rules! export {
    ($parameters:tt: $($name:ident)*) => { $(export!(@one $name $parameters);)* };
    (@one $name:ident ($($parameter:ident),*)) => {
        #[unsafe(export_name = concat!("lw_", stringify!($name)))]
        extern "C" fn $name($($parameter: f64),*) -> f64 {
            libm::$name($($parameter),*)
        }
    };
}

export!((number): floor ceil round trunc exp expm1 log log2 log10 log1p cbrt erf erfc);
export!((number): sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh);
export!((left, right): atan2 pow fmod hypot copysign nextafter);
export!((left, right, addend): fma);

#[unsafe(no_mangle)]
extern "C" fn lw_ldexp(number: f64, exponent: i64) -> f64 {
    crate::number::scale_by_power_of_two(number, exponent)
}

#[unsafe(no_mangle)]
extern "C" fn lw_float_exponent(number: f64) -> i64 {
    libm::frexp(number).1.into()
}
