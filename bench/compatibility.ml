(* The parts of Lw's library that the memory benchmarks use and OCaml lacks. *)

let read_line_opt () : string option = try Some (input_line stdin) with End_of_file -> None

module Arena = struct
  let rec loop (step : 's -> 's option) (state : 's) : 's =
    match step state with
    | Some next -> loop step next
    | None -> state
end
