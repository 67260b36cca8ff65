//! The files in the user's `toolboxes` folder, from which GRASS's GUI gets the Xtns menu.
//!
//! The GUI expands `main_menu.xml` with `toolboxes.xml` into the cache `menudata.xml`, and
//! `module_tree.xml` likewise into `module_tree_menudata.xml`. GRASS 8.2 to 8.5 cannot write these
//! caches: they leave an empty file, and die reading it at the next start. Where a cache is missing
//! or too old, the GUI shows its own menus. docs/menus.md says what each file here guards against.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::user_file::UserFile;
use super::writer::ViewWriter;
use super::{handlers, menu_cache, menus};
use crate::error::{IoContext, Result};
use crate::grass::installation::Installation;
use crate::package::{Element, Record, xml};
use crate::sys::{crash, parallel};

pub const CACHE: &str = "menudata.xml";
/// The file that the cache is a link to.
const MENU: &str = "gem-menudata.xml";
const TREE: &str = "module_tree.xml";
const TREE_CACHE: &str = "module_tree_menudata.xml";

/// In the cache: the user had a working cache before gem wrote one.
const HAD_CACHE: &str = "<!-- gem: replaces an earlier cache -->\n";
const GEMS_CACHE: &str = "<!-- gem: written from main_menu.xml and toolboxes.xml -->\n";
const NO_TOOLBOXES: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<toolboxes>\n</toolboxes>\n";
const EMPTY_TREE: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <!-- gem: this stand-in makes the GUI show its own tool tree. You may replace it. -->\n\
    <toolbox name=\"Empty\"><label>Empty</label><items/></toolbox>\n";
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

struct Folder<'a> {
    writer: &'a ViewWriter,
    path: PathBuf,
    /// The GUI's own folder of XML files.
    stock: PathBuf,
    main: UserFile,
    boxes: UserFile,
    had_cache: bool,
}

pub fn write(writer: &ViewWriter, grass: &Installation, installed: &[Record]) -> Result<()> {
    let stock = grass.menu_folder();
    let (Some(settings), Ok(stock_menu)) =
        (grass.settings(), fs::read_to_string(stock.join("main_menu.xml")))
    else {
        return Ok(());
    };
    let (path, toolboxes) = (settings.join("toolboxes"), menus::toolboxes(installed));
    let text = |name: &str| fs::read_to_string(path.join(name)).unwrap_or_default();
    let names = ["main_menu.xml", "toolboxes.xml", CACHE, MENU, TREE];
    if toolboxes.is_empty() && !names.iter().any(|name| text(name).contains("<!-- gem: ")) {
        // A crash may have come between the last file's removal and the folder's.
        writer.prune(&path);
        return Ok(());
    }
    let old_cache = text(if path.join(CACHE).is_symlink() { MENU } else { CACHE });
    let is_ours = old_cache.contains(GEMS_CACHE);
    let read = |name: &str, blank: &str| {
        // A cache that cannot be brought up to date may be one that this GRASS dies of.
        let drop_cache = |_: &_| drop(is_ours.then(|| writer.remove(&path.join(CACHE))));
        UserFile::read(path.join(name), blank).inspect_err(drop_cache)
    };
    let folder = Folder {
        main: read("main_menu.xml", &stock_menu)?,
        boxes: read("toolboxes.xml", NO_TOOLBOXES)?,
        had_cache: old_cache.contains(HAD_CACHE) || !old_cache.is_empty() && !is_ours,
        writer,
        path,
        stock,
    };
    if toolboxes.is_empty() { folder.withdraw() } else { folder.insert(&toolboxes) }
}

impl Folder<'_> {
    /// The caches come first, so that the GUI never finds the other files without them. Those are
    /// dated ahead, so that an empty cache of the GUI's is never new enough to be read.
    fn insert(&self, toolboxes: &[Element]) -> Result<()> {
        let future = SystemTime::now() + TEN_YEARS;
        let later = future + Duration::from_secs(60);
        let is_stock = self.main.created && self.boxes.created;
        let stock_menus = is_stock.then(|| menu_cache::StockMenus::read(&self.stock)).flatten();
        let menudata = match &stock_menus {
            Some(menus) => menus.with(toolboxes),
            None => handlers::portable(&self.expanded(toolboxes)?),
        };
        let notes = [xml::DECLARATION, GEMS_CACHE, if self.had_cache { HAD_CACHE } else { "" }];
        let menu = self.path.join(MENU);
        let write_cache = || {
            self.writer.replace(&menu, &(notes.concat() + &menudata), Some(later))?;
            self.writer.make_read_only(&menu);
            self.writer.link(&self.path.join(CACHE), &self.through_grass(&menu)?)
        };
        // Each of these mostly waits for the disk.
        let (tree, cache) = parallel::join(|| self.guard_tree(later), write_cache);
        tree.and(cache)?;
        let mut block: String = toolboxes.iter().map(|toolbox| toolbox.render(1)).collect();
        block.extend(stock_menus.map(|menus| menus.as_toolboxes(&self.main.tree)));
        let reference = menus::reference(menu_cache::XTNS).render(2);
        let (main, boxes) = parallel::join(
            || self.main.insert(self.writer, &reference, Some(future)),
            || self.boxes.insert(self.writer, &block, Some(future)),
        );
        main.and(boxes)
    }

    fn expanded(&self, toolboxes: &[Element]) -> Result<String> {
        menu_cache::expand(&self.stock, &self.main.tree, &self.boxes.tree, toolboxes)
    }

    /// A path to `file` that leads into this GRASS and out again, and so to nothing once this
    /// GRASS is gone.
    fn through_grass(&self, file: &Path) -> Result<PathBuf> {
        let mut path = fs::canonicalize(&self.stock).failed_to("read", &self.stock)?;
        let depth = path.components().count() - 1;
        path.extend(std::iter::repeat_n("..", depth));
        path.extend(std::path::absolute(file).failed_to("use", file)?.components().skip(1));
        Ok(path)
    }

    /// Keeps the GUI on its own tool tree. With a `toolboxes.xml` it builds one at every start, so
    /// it gets an empty tree to build, and for its cache a link that can never be opened.
    fn guard_tree(&self, date: SystemTime) -> Result<()> {
        let (tree, cache) = (self.path.join(TREE), self.path.join(TREE_CACHE));
        match self.own_tree_cache() {
            Some(own) => self.writer.replace(&cache, &own, Some(date))?,
            None => self.writer.link(&cache, &Path::new(TREE).join("never"))?,
        }
        if self.has_own_tree() { Ok(()) } else { self.writer.replace(&tree, EMPTY_TREE, None) }
    }

    fn has_own_tree(&self) -> bool {
        fs::read(self.path.join(TREE)).is_ok_and(|text| text != EMPTY_TREE.as_bytes())
    }

    /// The cache of the user's own tool tree, if they have one that works.
    fn own_tree_cache(&self) -> Option<String> {
        let cache = fs::read_to_string(self.path.join(TREE_CACHE)).ok();
        cache.filter(|text| !text.is_empty() && self.has_own_tree())
    }

    fn withdraw(&self) -> Result<()> {
        let (writer, now) = (self.writer, SystemTime::now());
        let (soon, both_stay) =
            (now + Duration::from_secs(1), !self.main.created && !self.boxes.created);
        // With both files and no cache, the user's GUI needs the guard as much as ours did.
        self.main.withdraw(writer, (both_stay && !self.had_cache).then_some(now + TEN_YEARS))?;
        self.boxes.withdraw(writer, None)?;
        let (tree, tree_cache) = (self.path.join(TREE), self.path.join(TREE_CACHE));
        if let Some(own) = self.own_tree_cache() {
            writer.replace(&tree_cache, &own, Some(soon))?;
        } else if self.boxes.created || !self.has_own_tree() {
            writer.remove(&tree_cache)?;
        }
        if !self.has_own_tree() {
            writer.remove(&tree)?;
        }
        let cache = self.path.join(CACHE);
        writer.remove(&cache)?;
        if both_stay && self.had_cache {
            writer.replace(
                &cache,
                &(xml::DECLARATION.to_owned() + &self.expanded(&[])?),
                Some(soon),
            )?;
        }
        writer.remove(&self.path.join(MENU))?;
        crash::point("menu withdrawn");
        writer.prune(&self.path);
        Ok(())
    }
}
