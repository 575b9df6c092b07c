//! Functions that show values. OCaml has no `show`, so its programs get one written out for each type.

use super::Generator;
use super::types::{Constructor, Type};

impl Generator {
    pub(super) fn printer(&self, ty: &Type) -> String {
        if self.is_lw() {
            return "show".into();
        }
        let parts: Vec<_> = ty.arguments.iter().map(|argument| self.printer(argument)).collect();
        match &ty.constructor {
            Constructor::Int => "string_of_int".into(),
            Constructor::Bool => "string_of_bool".into(),
            Constructor::Float => "show_float".into(),
            Constructor::Char => "(fun c -> string_of_int (int_of_char c))".into(),
            Constructor::String => "(fun s -> s)".into(),
            Constructor::List => format!("(show_list {})", parts[0]),
            Constructor::Tree => format!("(show_tree {})", parts[0]),
            Constructor::Array => format!("(fun a -> show_list {} (Array.to_list a))", parts[0]),
            Constructor::Option => format!("(function None -> \"-\" | Some x -> \"+\" ^ {} x)", parts[0]),
            Constructor::Box => format!("(fun (Box x) -> {} x)", parts[0]),
            Constructor::Ref => format!("(fun r -> {} !r)", parts[0]),
            Constructor::Tuple => {
                let items =
                    parts.iter().enumerate().map(|(index, part)| (format!("x{index}"), format!("{part} x{index}")));
                let (names, texts): (Vec<_>, Vec<_>) = items.unzip();
                format!("(fun ({}) -> {})", names.join(", "), texts.join(" ^ \",\" ^ "))
            }
            Constructor::Data { .. } => format!("show_{ty}"),
            Constructor::Unit | Constructor::Function | Constructor::Record(_) | Constructor::Abstract(_) => {
                "(fun _ -> \"_\")".into()
            }
        }
    }

    /// The definition of the function that `printer` names for one of the program's variant types.
    pub(super) fn variant_printer(&self, ty: &Type) -> String {
        let arms = ty.variants(&self.variants).into_iter().map(|(name, payload)| match payload {
            Some(payload) => format!("{name} x -> \"{name}(\" ^ {} x ^ \")\"", self.printer(&payload)),
            None => format!("{name} -> \"{name}\""),
        });
        format!("let rec show_{ty} = function {}\n", arms.collect::<Vec<_>>().join(" | "))
    }
}
