//! Finds the imports and the strings in Python source, of version 2 or 3, without parsing it.

/// A statement that may span several lines. In `code`, each string is one `"`.
#[derive(Default)]
pub struct Line {
    pub indent: usize,
    pub code: String,
    /// Each string, and where its `"` is in `code`.
    pub strings: Vec<(usize, String)>,
}

pub fn lines(source: &str) -> Vec<Line> {
    let (mut lines, mut line, mut depth) = (Vec::new(), Line::default(), 0_usize);
    let mut rest = source;
    while let Some(c) = rest.chars().next() {
        let mut used = c.len_utf8();
        match c {
            '#' => used = rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => {
                let text;
                (text, used) = string(rest);
                line.strings.push((line.code.len(), text.to_owned()));
                line.code.push('"');
            }
            '\\' if rest[1..].starts_with('\n') => used = 2,
            '\n' if depth == 0 => {
                let done = std::mem::take(&mut line);
                lines.extend((!done.code.is_empty()).then_some(done));
            }
            ' ' | '\t' if line.code.is_empty() => line.indent += if c == ' ' { 1 } else { 8 },
            _ => {
                depth += usize::from("([{".contains(c));
                depth = depth.saturating_sub(usize::from(")]}".contains(c)));
                line.code.push(if c.is_whitespace() { ' ' } else { c });
            }
        }
        rest = &rest[used..];
    }
    lines.extend((!line.code.is_empty()).then_some(line));
    lines
}

/// The content and the whole length of the string that `source` starts with.
fn string(source: &str) -> (&str, usize) {
    let is_long = source.starts_with("\"\"\"") || source.starts_with("'''");
    let (quote, body) = source.split_at(if is_long { 3 } else { 1 });
    let mut chars = body.char_indices();
    while let Some((at, c)) = chars.next() {
        if c == '\\' {
            chars.next();
        } else if body[at..].starts_with(quote) {
            return (&body[..at], at + 2 * quote.len());
        } else if c == '\n' && !is_long {
            return (&body[..at], at + quote.len());
        }
    }
    (body, source.len())
}

/// A block that is still open, with the imports whose need depends on how it ends.
struct Block<'a> {
    indent: usize,
    keyword: &'a str,
    is_optional: bool,
    imports: Vec<&'a str>,
    /// A handler of this `try` gives up.
    is_fatal: bool,
}

/// The top-level modules that the code cannot do without. One that is tried, with a handler that
/// carries on, is not among them; nor is the fallback in that handler.
pub fn required_imports(lines: &[Line]) -> Vec<&str> {
    let (mut required, mut open) = (Vec::new(), Vec::<Block>::new());
    for line in lines
        .iter()
        .chain([const { &Line { indent: 0, code: String::new(), strings: Vec::new() } }])
    {
        let code = line.code.as_str();
        let keyword = code.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        while let Some(block) = open.pop_if(|block| {
            let is_handler = keyword == "except" && ["try", "except"].contains(&block.keyword);
            block.indent > line.indent || block.indent == line.indent && !is_handler
        }) {
            if !block.is_optional && (block.keyword != "except" || block.is_fatal) {
                open.last_mut()
                    .map_or(&mut required, |outer| &mut outer.imports)
                    .extend(block.imports);
            }
        }
        let is_conditional = ["TYPE_CHECKING", "platform", "os.name", "version_info"];
        let is_optional = is_conditional.iter().any(|word| code.contains(word));
        match open.last_mut() {
            Some(block) if keyword == "except" && block.indent == line.indent => {
                block.keyword = keyword;
            }
            _ if keyword == "try" || keyword == "if" && is_optional => {
                let (indent, imports) = (line.indent, Vec::new());
                let is_optional = keyword == "if";
                open.push(Block { indent, keyword, is_optional, imports, is_fatal: false });
            }
            _ => {}
        }
        match open.last_mut() {
            Some(block) if block.keyword == "except" => {
                let gives_up = ["fatal(", "exit(", "raise", "error(", "Error("];
                block.is_fatal |= gives_up.iter().any(|word| code.contains(word));
            }
            Some(block) => block.imports.extend(imports(code)),
            None => required.extend(imports(code)),
        }
    }
    required
}

fn imports(code: &str) -> Vec<&str> {
    let mut modules = Vec::new();
    for statement in code.split([';', ':']).map(str::trim) {
        let list = match statement.split_once(' ') {
            Some(("import", list)) => list,
            Some(("from", rest)) => rest.split_once(" import").map_or("", |(module, _)| module),
            _ => continue,
        };
        modules.extend(list.split(',').filter_map(|item| item.trim().split([' ', '.']).next()));
    }
    let is_name = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    modules.retain(|name| !name.is_empty() && is_name(name));
    modules
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_imports_that_must_succeed_are_required() {
        let source = "'''\nimport docstring\n'''\nimport a.b as c, d  # import comment\n\
            from . import sibling\nfrom e.f import (g,\n  h)\n\
            try:\n  import fast\nexcept ImportError:\n  import slow\n\
            def main():\n  try:\n    import lazy\n  except ImportError:\n    gs.fatal('no')\n\
            if sys.platform == 'win32':\n  import winreg\nimport last";
        assert_eq!(super::required_imports(&super::lines(source)), ["a", "d", "e", "lazy", "last"]);
    }
}
