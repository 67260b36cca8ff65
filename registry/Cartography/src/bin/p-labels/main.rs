mod form;
mod screen;

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use cartography::labels::sheet::{self, Decimal};
use cartography::labels::{self, Edit, Field, Label, Lock};
use grass_kit::{Args, Opt, Result, Tool, message, text};

/// How many of a file's faults are shown.
const MOST_FAULTS: usize = 20;

fn main() -> ExitCode {
    let operation = Opt::text("operation", "What to do; without it, a terminal shows a form")
        .choice("add", "Add a label")
        .choice("list", "Print the number, place and text of labels")
        .choice("change", "Set the given fields of the labels in number")
        .choice("delete", "Remove the labels in number")
        .choice("import", "Make the label file from CSV")
        .choice("export", "Write labels as CSV");
    let tool = Tool::new("Creates and edits the label files that ps.map and d.labels draw")
        .keywords(["postscript", "paint labels", "printing"])
        .option(Opt::text("labels", "Name of the label file").required().placeholder("name"))
        .option(operation)
        .option(Opt::text("number", "Labels to work on, such as 2,5-7 or all").multiple())
        .option(Opt::file_input().optional().description("CSV file to import").section("CSV"))
        .option(Opt::file_output().optional().description("File to list or export to"))
        .option(
            Opt::text("separator", "Separator of exported cells; comma if not given")
                .choices(["comma", "semicolon", "tab", "pipe"])
                .section("CSV"),
        )
        .option(
            Opt::text("decimal", "Decimal mark of the CSV file")
                .choices(["point", "comma"])
                .section("CSV"),
        )
        .flag('a', "Append imported labels to those of the label file");
    let option = |field: Field| Opt::text(field.key(), field.description()).section("Label");
    Field::ALL.map(option).into_iter().fold(tool, Tool::option).run(run)
}

fn run(args: &Args) -> Result<()> {
    let name: String = args.get("labels")?;
    let operation: Option<String> = args.optional("operation")?;
    refuse_unused(args, operation.as_deref())?;
    match operation.as_deref() {
        Some("add") => add(args, &name),
        Some("list") => list(args, &name),
        Some("change") => change(args, &name),
        Some("delete") => delete(args, &name),
        Some("import") => import(args, &name),
        Some(_) => export(args, &name),
        None => show_form(&name),
    }
}

/// `operation=delete number=all text=Mill` must not look as if it chose by text.
fn refuse_unused(args: &Args, operation: Option<&str>) -> Result<()> {
    let fields = Field::ALL.map(|field| (field.key(), &["add", "change", "import"][..]));
    let others: [(_, &[_]); 6] = [
        ("number", &["list", "change", "delete", "export"]),
        ("input", &["import"]),
        ("output", &["list", "export"]),
        ("separator", &["export"]),
        ("decimal", &["import", "export"]),
        ("-a", &["import"]),
    ];
    for (key, users) in fields.into_iter().chain(others) {
        let given = if key == "-a" { args.flag('a') } else { args.given(key) };
        if given && !operation.is_some_and(|operation| users.contains(&operation)) {
            return Err(format!("<{key}> goes only with operation={}", users.join(" or ")).into());
        }
    }
    Ok(())
}

fn require(args: &Args, operation: &str, keys: &[&str]) -> Result<()> {
    let missing: Vec<_> = keys.iter().copied().filter(|key| !args.given(key)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    Err(format!("operation={operation} needs {}=", missing.join("= and ")).into())
}

fn set_given_fields(args: &Args, label: &mut Label) -> Result<()> {
    // Otherwise the old fontsize would hide the new size.
    if args.given("size") {
        label.fontsize = None;
    }
    let mut faults = Vec::new();
    for field in Field::ALL {
        if let Some(value) = args.optional::<String>(field.key())? {
            faults.extend(label.set(field, &value).err());
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// Whether `number=` names each of `count` labels. Without it, all are meant.
fn chosen(args: &Args, count: usize) -> Result<Vec<bool>> {
    let mut chosen = vec![!args.given("number"); count];
    for item in args.list::<String>("number")? {
        if item == "all" {
            chosen.fill(true);
            continue;
        }
        let (first, last) = item.split_once('-').unwrap_or((&item, &item));
        match (first.trim().parse::<usize>(), last.trim().parse()) {
            (Ok(first), Ok(last)) if 1 <= first && first <= last && last <= count => {
                chosen[first - 1..last].fill(true);
            }
            _ => {
                let held = counted(count);
                return Err(format!("There is no label <{item}>: the file has {held}").into());
            }
        }
    }
    Ok(chosen)
}

fn counted(labels: usize) -> String {
    format!("{labels} label{}", if labels == 1 { "" } else { "s" })
}

fn save(edit: &Edit, lock: &Lock, name: &str) -> Result<()> {
    edit.save(lock)?;
    message::info(format_args!("Saved <{name}> with {}", counted(edit.file.labels.len())));
    Ok(())
}

fn open_existing(name: &str) -> Result<Edit> {
    let edit = Edit::open(name)?;
    if !edit.exists() {
        return Err(format!("Label file <{name}> not found in the current mapset").into());
    }
    Ok(edit)
}

fn add(args: &Args, name: &str) -> Result<()> {
    require(args, "add", &Field::REQUIRED.map(Field::key))?;
    let mut label = Label::default();
    set_given_fields(args, &mut label)?;
    let lock = Lock::take()?;
    let mut edit = Edit::open(name)?;
    edit.file.labels.push(label);
    save(&edit, &lock, name)
}

fn change(args: &Args, name: &str) -> Result<()> {
    require(args, "change", &["number"])?;
    if !Field::ALL.iter().any(|field| args.given(field.key())) {
        return Err("operation=change needs a field to set, such as color=red".into());
    }
    let lock = Lock::take()?;
    let mut edit = open_existing(name)?;
    let chosen = chosen(args, edit.file.labels.len())?;
    for (label, _) in edit.file.labels.iter_mut().zip(chosen).filter(|(_, chosen)| *chosen) {
        set_given_fields(args, label)?;
    }
    save(&edit, &lock, name)
}

fn delete(args: &Args, name: &str) -> Result<()> {
    require(args, "delete", &["number"])?;
    let lock = Lock::take()?;
    let mut edit = open_existing(name)?;
    let mut chosen = chosen(args, edit.file.labels.len())?.into_iter();
    edit.file.labels.retain(|_| chosen.next() == Some(false));
    save(&edit, &lock, name)
}

fn numbered(args: &Args, name: &str) -> Result<Vec<(usize, Label)>> {
    let labels = labels::read_all(name)?;
    let chosen = chosen(args, labels.len())?;
    Ok((1..).zip(labels).filter(|(number, _)| chosen[number - 1]).collect())
}

fn list(args: &Args, name: &str) -> Result<()> {
    let labels = numbered(args, name)?;
    let mut out = args.output("output")?;
    for (number, label) in labels {
        let fields = [Field::East, Field::North, Field::Skip, Field::Text];
        writeln!(out, "{number}|{}", fields.map(|field| label.get(field)).join("|"))?;
    }
    Ok(out.finish()?)
}

fn decimal(args: &Args) -> Result<Option<Decimal>> {
    let mark = args.optional::<String>("decimal")?;
    Ok(mark.map(|mark| if mark == "comma" { Decimal::Comma } else { Decimal::Point }))
}

fn export(args: &Args, name: &str) -> Result<()> {
    let labels = numbered(args, name)?;
    let separator = match args.optional::<String>("separator")?.as_deref() {
        Some("semicolon") => b';',
        Some("tab") => b'\t',
        Some("pipe") => b'|',
        _ => b',',
    };
    let mut out = args.output("output")?;
    // Without the mark, Excel reads UTF-8 in the system's code page.
    let to_file = args.given("output") && args.path("output")?.as_os_str() != "-";
    if to_file {
        write!(out, "\u{feff}")?;
    }
    let rows = labels.iter().map(|(number, label)| (*number, label));
    sheet::write(&mut out, rows, separator, decimal(args)?.unwrap_or(Decimal::Point))?;
    Ok(out.finish()?)
}

fn import(args: &Args, name: &str) -> Result<()> {
    require(args, "import", &["input"])?;
    let mut template = Label::default();
    set_given_fields(args, &mut template)?;
    let input = args.path("input")?.display();
    let import = sheet::read(&read_sheet(args.path("input")?)?, &template, decimal(args)?);
    let import = import.map_err(|mut faults| {
        if faults.len() > MOST_FAULTS {
            let more = faults.split_off(MOST_FAULTS).len();
            faults.push(format!("and {more} more"));
        }
        format!("Cannot import <{input}>:\n{}", faults.join("\n"))
    })?;
    if import.labels.is_empty() {
        return Err(format!("Cannot import <{input}>: it has no rows below its header").into());
    }
    if !import.ignored.is_empty() {
        let columns = import.ignored.join(", ");
        message::warning(format_args!("Ignoring columns that are no field of a label: {columns}"));
    }
    // Not before: the command that feeds our input may need the lock itself.
    let lock = Lock::take()?;
    let mut edit = if args.flag('a') { Edit::open(name)? } else { Edit::empty(name)? };
    if edit.exists() && !args.flag('a') && !args.overwrite() {
        let advice = "Use -a to add to it, or --overwrite to replace it";
        return Err(format!("Label file <{name}> exists. {advice}").into());
    }
    edit.file.labels.extend(import.labels);
    save(&edit, &lock, name)
}

/// A wrongly guessed code page would end up printed on a map, so a guess is shown to the user.
fn read_sheet(path: &Path) -> Result<String> {
    let failed = |why: &dyn std::fmt::Display| format!("Cannot read <{}>: {why}", path.display());
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.map_err(|why| failed(&why))?;
    let text = text::decode(&bytes).map_err(|why| failed(&why))?;
    // UTF-16 and UTF-32 have a zero byte in every separator.
    let guessed = str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
    if let Some(line) = text.lines().find(|line| guessed && !line.is_ascii()) {
        message::warning(format_args!(
            "The file's encoding had to be guessed. If <{line}> looks wrong, save it as UTF-8"
        ));
    }
    Ok(text.into_owned())
}

fn show_form(name: &str) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err("The form needs a terminal. In a script, give operation=".into());
    }
    let mut edit = Edit::open(name)?;
    let before = edit.file.labels.clone();
    // Saving happens under the form, so that a failure does not cost what was typed.
    let saved = screen::run(name, form::Form::new(before.clone()), |labels, overwrite| {
        edit.file.labels = labels.to_vec();
        if labels == before {
            return Ok(());
        }
        // A form may stay open for hours, so it locks only to save.
        let lock = Lock::take()?;
        if edit.is_stale(&lock) && !overwrite {
            let choice = "Ctrl-O overwrites that change, and Ctrl-C drops yours";
            return Err(format!("Another command has changed the file. {choice}").into());
        }
        edit.save(&lock)
    })?;
    if saved && edit.file.labels != before {
        message::info(format_args!("Saved <{name}> with {}", counted(edit.file.labels.len())));
    } else {
        message::info(format_args!("Nothing was changed in <{name}>"));
    }
    Ok(())
}
