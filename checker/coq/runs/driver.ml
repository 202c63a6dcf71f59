(* driver WORDS: run the extracted checker. It prints "true", or "false" and the checks that failed.
   The theorem holds for any function from integers to integers, so all that matters of `word` is that it is one. *)

let bytes =
  let file = open_in_bin Sys.argv.(1) in
  really_input_string file (in_channel_length file)

let count = Uint63.of_int (String.length bytes / 8)

let word k =
  if Uint63.lt k count then Uint63.of_int64 (String.get_int64_le bytes (8 * Uint63.to_int_min k max_int))
  else Uint63.of_int 0

let spelling : Extracted.name -> string = function
  | Claim -> "Claim" | Grid -> "Grid" | Block -> "Block" | Enclosure -> "Enclosure"
  | Diameter -> "Diameter" | Sharp -> "Sharp" | Depth -> "Depth" | Rank -> "Rank"
  | Walk -> "Walk" | Period -> "Period" | Point -> "Point"

let rec listed : Extracted.name Extracted.list -> string = function
  | Nil -> ""
  | Cons (name, rest) -> " " ^ spelling name ^ listed rest

let () =
  if Extracted.Entry.verify word then print_endline "true"
  else print_endline ("false" ^ listed (Extracted.Entry.failed word))
