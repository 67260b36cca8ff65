//! Addons' Python environments, with the real pip. PyPy is the other version of Python.

mod environments;
mod failures;
mod first_release;
mod imports;
mod lists;
mod locks;
mod sessions;
mod versions;

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use crate::package::Package;
use crate::world::World;

pub const PYPY: &str = "export GRASS_PYTHON=/usr/bin/pypy3";

/// Code for a source's build that leaves a trace.
pub const TRACE: &str = "open(os.environ['HOME'] + '/ran', 'a').write('ran')";

/// A world whose pip sees only the folder `wheels`.
pub fn world() -> World {
    let world = World::new();
    let wheels = world.path("wheels");
    std::fs::create_dir(&wheels).unwrap();
    world
        .env("PIP_NO_INDEX", "1")
        .env("PIP_FIND_LINKS", wheels.to_str().unwrap())
        .env("PIP_CONFIG_FILE", "/dev/null")
}

/// An addon that lists `requirements`, and prints the version of `module`.
pub fn addon(name: &str, module: &str, requirements: &str) -> Package {
    Package::python(name, &format!("import {module}\nprint('{module}', {module}.__version__)"))
        .file("requirements.txt", requirements)
}

pub fn has_shared_files(world: &World) -> bool {
    world.prefix("etc/gem/python").exists()
}

pub struct Wheel {
    name: String,
    version: String,
    tag: String,
    metadata: String,
    files: BTreeMap<String, Vec<u8>>,
}

impl Wheel {
    /// It has a package of its own name.
    pub fn new(name: &str, version: &str) -> Self {
        Self::of(name, name, version)
    }

    pub fn of(name: &str, module: &str, version: &str) -> Self {
        let metadata = format!("Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n");
        let wheel = Self {
            name: name.replace('-', "_"),
            version: version.into(),
            tag: "py3-none-any".into(),
            metadata,
            files: BTreeMap::new(),
        };
        wheel.file(&format!("{module}/__init__.py"), format!("__version__ = '{version}'\n"))
    }

    pub fn requires(self, requirement: &str) -> Self {
        self.field(&format!("Requires-Dist: {requirement}"))
    }

    pub fn field(mut self, line: &str) -> Self {
        self.metadata.extend([line, "\n"]);
        self
    }

    pub fn tag(self, tag: &str) -> Self {
        Self { tag: tag.into(), ..self }
    }

    pub fn file(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.files.insert(name.to_owned(), content.as_ref().to_vec());
        self
    }

    fn with_metadata(self) -> Self {
        let info = format!("{}-{}.dist-info", self.name, self.version);
        let wheel = format!("Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {}\n", self.tag);
        let metadata = self.metadata.clone();
        self.file(&format!("{info}/METADATA"), metadata)
            .file(&format!("{info}/WHEEL"), wheel)
            .file(&format!("{info}/RECORD"), "")
    }

    /// Writes the wheel into `folder`, and gives its file's name.
    pub fn write(self, world: &World, folder: &str) -> String {
        let name = format!("{}-{}-{}.whl", self.name, self.version, self.tag);
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (file, content) in self.with_metadata().files {
            archive.start_file(file, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(&content).unwrap();
        }
        world.write(&format!("{folder}/{name}"), archive.finish().unwrap().into_inner());
        name
    }

    pub fn publish(self, world: &World) {
        self.write(world, "wheels");
    }

    /// Publishes a source archive, whose build runs `code` and then gives this wheel.
    pub fn publish_source(self, world: &World, code: &str) {
        let folder = format!("{}-{}", self.name, self.version);
        let wheel = self.write(world, &folder);
        let project =
            "[build-system]\nrequires = []\nbuild-backend = 'backend'\nbackend-path = ['.']\n";
        world.write(&format!("{folder}/pyproject.toml"), project);
        let backend = format!(
            "import os, shutil\n{code}\ndef build_wheel(folder, *_, **__):\n  shutil.copy('{wheel}', folder)\n  return '{wheel}'\n"
        );
        world.write(&format!("{folder}/backend.py"), backend);
        world.sh(&format!("tar czf wheels/{folder}.tar.gz {folder}")).succeeds();
    }

    /// Puts it where the user's own Python finds it, as `pip install --user` would.
    pub fn install_for_user(self, world: &World) {
        let site = world.sh("python3 -m site --user-site").stdout;
        let files = self.with_metadata().files;
        let record: String = files.keys().map(|file| format!("{file},,\n")).collect();
        for (file, content) in files {
            let content = if file.ends_with("/RECORD") { record.as_bytes() } else { &content };
            world.write(&format!("{}/{file}", site.trim()), content);
        }
    }
}
