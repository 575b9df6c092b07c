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

export!((number): floor ceil round trunc exp expm1 log log2 log10 log1p cbrt sin cos tan asin acos atan sinh cosh tanh);
export!((left, right): atan2 pow fmod hypot copysign);
