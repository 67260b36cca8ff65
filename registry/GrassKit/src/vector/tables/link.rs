//! The file `dbln`: which table of which database holds the attributes of each layer.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use crate::Result;
use crate::database::Mapset;

const SQLITE: &str = "sqlite";
const MAPSET: &str = "$GISDBASE/$LOCATION_NAME/$MAPSET";

/// How long to wait for another tool that is writing to the same database.
pub(super) const PATIENCE: Duration = Duration::from_secs(120);

/// The tie between a layer of a map and its attribute table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub(super) layer: i32,
    pub(super) name: Option<String>,
    pub(super) table: String,
    pub(super) key: String,
    pub(super) database: Database,
}

impl Link {
    /// The layer's number.
    pub fn layer(&self) -> i32 {
        self.layer
    }

    /// The layer's name, or the table's if the layer has none.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.table)
    }

    /// The column that holds the categories.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The database driver, such as `sqlite` or `dbf`.
    pub(super) fn driver(&self) -> &str {
        &self.database.driver
    }

    pub(super) fn line(&self) -> String {
        let Self { layer, table, key, database: Database { written, driver, .. }, .. } = self;
        format!("{layer}/{}|{table}|{key}|{written}|{driver}\n", self.name())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Database {
    pub driver: String,
    /// With variables such as `$MAPSET`, which let a project be moved.
    pub written: String,
    /// With their values.
    pub place: String,
}

impl Database {
    fn new(driver: &str, written: &str, mapset: &Mapset, map: &str) -> Self {
        let folder = mapset.path();
        let project = folder.parent().unwrap_or(&folder);
        let place = written
            .replace("$GISDBASE", &project.parent().unwrap_or(project).to_string_lossy())
            .replace("$LOCATION_NAME", &project.file_name().unwrap_or_default().to_string_lossy())
            .replace("$MAPSET", mapset.name())
            .replace("$MAP", map);
        Self { driver: driver.to_owned(), written: written.to_owned(), place }
    }

    /// Where db.connect says that new tables go.
    pub fn default_for(mapset: &Mapset, map: &str) -> Result<Self> {
        let variables = mapset.variables()?;
        let get = |name| variables.get(name).filter(|value| !value.is_empty());
        let driver = get("DB_DRIVER").unwrap_or(SQLITE);
        let written = match (get("DB_DATABASE"), driver) {
            (Some(database), _) => database.to_owned(),
            (None, SQLITE) => format!("{MAPSET}/sqlite/sqlite.db"),
            (None, "dbf") => format!("{MAPSET}/dbf/"),
            (None, _) => {
                let why = format!("The mapset names the driver <{driver}> but no database");
                return Err(format!("{why}\n`db.connect -d` sets the default one").into());
            }
        };
        Ok(Self::new(driver, &written, mapset, map))
    }

    pub fn is_sqlite(&self) -> bool {
        self.driver == SQLITE
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.place)
    }

    /// Whether both are one database, however each is spelled.
    pub fn is(&self, other: &Self) -> bool {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        self.driver == other.driver && real(self.path()) == real(other.path())
    }

    /// Opens an SQLite database that exists.
    pub fn open(&self, access: OpenFlags) -> rusqlite::Result<Connection> {
        let connection = Connection::open_with_flags(self.path(), access)?;
        connection.busy_timeout(PATIENCE)?;
        Ok(connection)
    }
}

/// The links of a map in `mapset`. There are none if the map does not exist.
pub(in crate::vector) fn read_links(mapset: &Mapset, map: &str) -> Result<Vec<Link>> {
    let text = mapset.read(&format!("vector/{map}/dbln"))?.unwrap_or_default();
    let mut links: Vec<Link> = Vec::new();
    for line in text.lines().map(str::trim) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let link = parse(line, links.last(), mapset, map).ok_or_else(|| {
            format!("The file dbln of <{map}@{}> is damaged: <{line}> is no link", mapset.name())
        })?;
        links.push(link);
    }
    Ok(links)
}

/// Old files separate with spaces, and may leave out what the line before has said.
fn parse(line: &str, before: Option<&Link>, mapset: &Mapset, map: &str) -> Option<Link> {
    let fields: Vec<&str> = if line.contains('|') {
        line.split('|').collect()
    } else {
        line.split_whitespace().collect()
    };
    let (layer, table, key, database) = match fields[..] {
        [layer, table] => (layer, table, &*before?.key, before?.database.clone()),
        [layer, table, key] => (layer, table, key, before?.database.clone()),
        [layer, table, key, place] => {
            (layer, table, key, Database::new(before?.driver(), place, mapset, map))
        }
        [layer, table, key, ref place @ .., driver] => {
            (layer, table, key, Database::new(driver, &place.join(" "), mapset, map))
        }
        _ => return None,
    };
    let (number, name) = layer.split_once('/').unwrap_or((layer, ""));
    Some(Link {
        layer: number.parse().ok()?,
        name: (!name.is_empty()).then(|| name.to_owned()),
        table: table.replace("$MAPSET", mapset.name()).replace("$MAP", map),
        key: key.to_owned(),
        database,
    })
}
