//! What compiled programs are made of, and how they behave towards the system, on both targets.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::time::Duration;
use std::{ptr, thread};

use lwc_tests::mode::{HOST_TARGET, OTHER_TARGET};
use lwc_tests::{Scratch, repository, run, run_with_input};
use object::elf::{PF_X, PT_DYNAMIC, PT_GNU_STACK, PT_INTERP, PT_LOAD};
use object::read::elf::{ElfFile64, ProgramHeader};
use object::{Architecture, LittleEndian, Object, ObjectSymbol};

const TARGETS: [&str; 2] = [HOST_TARGET, OTHER_TARGET];
const HELLO: &str = "let () = print_endline \"hello\"";

fn program(source: &str) -> Scratch {
    Scratch::with(&[("main.lw", source)])
}

#[test]
fn hello_world_is_small_static_and_has_symbols() {
    let scratch = program(HELLO);
    for (target, architecture, page) in
        [("x86_64", Architecture::X86_64, 4096), ("aarch64", Architecture::Aarch64, 65536)]
    {
        scratch.lwc(&["build", "main.lw", "--target", target]).success();
        let bytes = scratch.read("main");
        assert!(bytes.len() < 100_000, "{target}: {} bytes", bytes.len());
        let file = ElfFile64::<LittleEndian>::parse(&*bytes).unwrap();
        assert_eq!(file.architecture(), architecture);
        let has_symbol = |name| file.symbols().any(|symbol| symbol.name() == Ok(name));
        assert!(has_symbol("lw_main") && has_symbol("lw_write") && !has_symbol("lw_sin") && !has_symbol("lw_compact"));
        let segments =
            |kind| file.elf_program_headers().iter().filter(move |segment| segment.p_type(LittleEndian) == kind);
        assert_eq!(segments(PT_INTERP).chain(segments(PT_DYNAMIC)).count(), 0);
        assert!(!segments(PT_GNU_STACK).next().unwrap().p_flags(LittleEndian).contains(PF_X));
        assert!(segments(PT_LOAD).all(|segment| segment.p_align(LittleEndian) >= page));
    }
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    let source = fs::read_to_string(repository().join("tests/programs/runtime/strings_of_every_length.lw")).unwrap();
    for target in TARGETS {
        let [first, second] = ["1", "5"].map(|threads| {
            let scratch = program(&source);
            run(scratch.command(&["build", "main.lw", "--target", target]).env("RAYON_NUM_THREADS", threads)).success();
            scratch.read("main")
        });
        assert!(first == second, "{target}");
    }
}

#[test]
fn linking_by_hand() {
    let script = "lwc build main.lw --emit obj && lwc runtime
        ld --gc-sections --strip-debug -o main main.o lw-runtime.o && ./main
        cc -static -nostdlib -o whole main.o lw-runtime.o && ./whole";
    let outcome = program(HELLO).shell(script);
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.success(), "hello\nhello\n");
}

#[test]
fn large_pages() {
    let scratch = program(
        "let rec grow items n = if n < 0 then List.length items else grow (n :: items) (n + 1)
         let () = print 1; print (grow [] 0)",
    );
    let mut command = scratch.command(&["run", "main.lw", "--target", OTHER_TARGET]);
    let outcome = run(command.env("QEMU_PAGESIZE", "65536").env("LW_MAX_HEAP", "5000K"));
    outcome.assert_failure(2, "out of memory");
    assert_eq!(outcome.stdout, "1\n");
}

#[test]
fn a_small_address_space_gives_a_smaller_stack_and_heap() {
    let scratch = program(
        "let rec deep n = if n < 0 then 0 else n lxor deep (n + 1) / 3
         let rec grow items n = if n < 0 then List.length items else grow (n :: items) (n + 1)
         let () = print (match Sys.argv.(1) with \"deep\" -> deep 0 | \"grow\" -> grow [] 0 | _ -> 1)",
    );
    assert_eq!(scratch.shell("ulimit -v 1000000; lwc build main.lw && lwc run main.lw -- start").success(), "1\n");
    // `-d` limits writable memory as strict overcommit does.
    for limit in ["-v 16000", "-v 200000", "-d 50000"] {
        let limited = |argument| scratch.shell(&format!("ulimit {limit}; ./main {argument}"));
        assert_eq!(limited("start").success(), "1\n");
        limited("deep").assert_failure(2, "stack overflow");
        limited("grow").assert_failure(2, "out of memory");
    }
}

#[test]
fn statistics_count_what_was_released() {
    let scratch = program("let () = for i = 1 to 1000 do print (String.length (String.make (read_int ()) 'x')) done");
    for target in TARGETS {
        let mut command = scratch.command(&["run", "main.lw", "--target", target]);
        let stderr = run_with_input(command.env("LW_STATS", "1"), "10000\n".repeat(1000).as_bytes()).stderr;
        let words: Vec<&str> = stderr.split_whitespace().collect();
        let ["allocated:", allocated, "bytes", "peak:", peak, "bytes", "pinned:", "0", "bytes"] = words[..] else {
            panic!("{stderr}")
        };
        assert!((10_000_000..10_200_000).contains(&allocated.parse().unwrap_or(0)), "{stderr}");
        assert!((10_000..11_000).contains(&peak.parse().unwrap_or(0)), "{stderr}");
    }
}

#[test]
fn lines_of_any_length_pass_through_the_buffers() {
    let scratch = program(
        "let rec copy () = match read_line_opt () with Some line -> print_string line; print_char '\\n'; copy () | None -> ()
         let () = copy ()",
    );
    let lengths = (0..600).chain([65_535, 65_536, 65_537, 200_000, 5]);
    let input = lengths
        .map(|length| "é\r\x0B\0\tabc".chars().cycle().take(length).collect())
        .collect::<Vec<String>>()
        .join("\n");
    for target in TARGETS {
        let outcome = run_with_input(&mut scratch.command(&["run", "main.lw", "--target", target]), input.as_bytes());
        assert!(outcome.success() == format!("{input}\n"), "{target}");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let scratch = program("let () = while true do print_endline \"y\" done");
    for flags in [format!("--target {HOST_TARGET}"), format!("--target {OTHER_TARGET}"), "--interpret".to_owned()] {
        let outcome = scratch.shell(&format!("lwc run main.lw {flags} | head -n 1"));
        assert_eq!((&*outcome.stdout, &*outcome.stderr), ("y\n", ""));
        scratch.shell(&format!("lwc run main.lw {flags} > /dev/full")).assert_failure(2, "No space left on device");
    }
    let ignoring = scratch.shell("lwc build main.lw; trap '' PIPE; ./main | head -n 1");
    assert_eq!((&*ignoring.stdout, &*ignoring.stderr), ("y\n", ""));
}

#[test]
fn the_two_streams_stay_in_order() {
    let scratch = program("let () = print_string \"a\"; prerr_string \"b\"; print_string \"c\"; failwith \"d\"");
    assert!(scratch.shell("lwc run main.lw 2>&1").stdout.starts_with("abcmain.lw:1:"));
}

/// The user's side of a new terminal, and the program's.
fn open_terminal() -> (File, File) {
    let (mut user, mut program) = (0, 0);
    // SAFETY: the nulls ask for defaults, and the two descriptors are new.
    unsafe {
        assert_eq!(libc::openpty(&raw mut user, &raw mut program, ptr::null_mut(), ptr::null(), ptr::null()), 0);
        (File::from_raw_fd(user), File::from_raw_fd(program))
    }
}

#[test]
fn a_terminal_sees_a_prompt_and_each_line_at_once() {
    let scratch =
        program("let () = print_string \"name? \"; print_endline (\"hi \" ^ read_line ()); while true do () done");
    for target in TARGETS {
        let (mut terminal, device) = open_terminal();
        let arguments = ["run", "main.lw", "--target", target];
        let mut child = scratch.command(&arguments).stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap();
        let conversation = thread::spawn(move || {
            let mut seen = [0; 19];
            terminal.read_exact(&mut seen[..6]).and_then(|()| terminal.write_all(b"Ada\n")).unwrap();
            terminal.read_exact(&mut seen[6..]).unwrap();
            seen
        });
        // The program never ends, so only a flush can show the text. If there is none, killing it ends the read.
        for _ in (0..6000).take_while(|_| !conversation.is_finished()) {
            thread::sleep(Duration::from_millis(10));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(&conversation.join().unwrap(), b"name? Ada\r\nhi Ada\r\n");
    }
}
