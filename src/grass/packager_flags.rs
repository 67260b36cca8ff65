//! Takes out of GRASS's flags those that name files which only its packager had.

use std::path::Path;

use itertools::Itertools;

/// The options whose value is the next word.
const TAKE_A_PATH: &str = "-I -L -B -F -T -isystem -idirafter -iquote -include -imacros -isysroot \
                           --sysroot -specs -rpath -rpath-link -dT --script -syslibroot";

pub fn without_vanished_paths(words: &[String]) -> Vec<String> {
    let mut kept: Vec<String> = Vec::new();
    for word in words {
        let (in_list, parts) = match word.strip_prefix("-Wl,") {
            Some(list) => (true, list.split(',').collect()),
            None => (false, vec![word.as_str()]),
        };
        if !parts.iter().any(|part| is_vanished(part)) {
            kept.push(word.clone());
            continue;
        }
        let is_bare = parts[0].starts_with('/') && is_vanished(parts[0]);
        let drop_if = |kept: &mut Vec<String>, is_it: &dyn Fn(&str) -> bool| {
            kept.pop_if(|last| is_it(last.trim_start_matches("-Wl,"))).is_some()
        };
        let is_passed_on = |word: &str| word == "-Xlinker";
        let takes_a_path = |word: &str| TAKE_A_PATH.split_whitespace().any(|known| known == word);
        if is_bare {
            drop_if(&mut kept, &is_passed_on);
            if drop_if(&mut kept, &takes_a_path) {
                drop_if(&mut kept, &is_passed_on);
            }
        }
        if in_list {
            let rest = without_vanished_paths(&parts.iter().map(|p| (*p).to_owned()).collect_vec());
            kept.extend((!rest.is_empty()).then(|| format!("-Wl,{}", rest.join(","))));
        } else {
            kept.extend(library_name(word).filter(|_| is_bare).map(|name| format!("-l{name}")));
        }
    }
    kept
}

fn is_vanished(word: &str) -> bool {
    let joined = || {
        ["-I", "-L", "-B", "-F", "-T", "-isystem", "@"].iter().find_map(|o| word.strip_prefix(o))
    };
    let path = match word.split_once('=') {
        _ if word.starts_with("-D") || word.contains("prefix-map=") => return false,
        _ if word.starts_with('/') => word,
        Some((_, value)) if word.starts_with('-') && joined().is_none() => value,
        _ => joined().unwrap_or(""),
    };
    path.starts_with('/') && !path.split(':').any(|one| Path::new(one).exists())
}

/// The name by which the linker may find a library elsewhere.
pub fn library_name(path: &str) -> Option<&str> {
    let file = path.rsplit('/').next()?.strip_prefix("lib")?;
    [".so", ".dylib", ".a"].iter().find_map(|ending| file.strip_suffix(ending))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_flags_with_a_vanished_path_are_dropped() {
        for (given, kept) in [
            ("-O2 -isystem /gone/include -I/gone -I/usr -L /gone -g", "-O2 -I/usr -g"),
            ("-specs=/gone/cc1 --sysroot=/gone -isysroot /gone /gone/notes.o", ""),
            ("-Wl,-z,now,-dT,/gone/note.ld,-O1 -Wl,-rpath,/gone", "-Wl,-z,now,-O1"),
            ("-Wl,-rpath -Wl,/gone -Xlinker -rpath -Xlinker /gone -lm", "-lm"),
            ("/gone/libgdal.so -Wl,--version-script=/gone", "-lgdal"),
            (
                "-DDATA=/gone -ffile-prefix-map=/gone=. -std=c11",
                "-DDATA=/gone -ffile-prefix-map=/gone=. -std=c11",
            ),
        ] {
            let words: Vec<String> = given.split(' ').map(str::to_owned).collect();
            assert_eq!(super::without_vanished_paths(&words).join(" "), kept);
        }
    }
}
