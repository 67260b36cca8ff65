//! The field of a 3D raster map, computed between flat files that GRASS exports and imports.
//!
//! GRASS's conversions take nearly all the time, so they are what runs in parallel.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::thread;

use grass_kit::Result;
use grass_kit::database::{Mapset, Region};
use grass_kit::message::{self, Progress};

use super::exchange::{Exchange, Flat};
use super::kernel::{Cells, Kernel};
use super::{Precision, Request, Statistics};

/// Writes the x, y and z components in the current 3D region.
pub fn write(request: &Request<3>) -> Result<Statistics> {
    let mapset = Mapset::current()?;
    let region = mapset.region()?.volume();
    let names = request.outputs(&mapset)?;
    let (inputs, weights) = request.inputs();
    let scales = request.scales(&mapset, &region)?;
    let exchange = Exchange::new(&mapset, &region)?;

    message::info("Reading 3D raster maps...");
    let inputs = in_parallel(inputs.len(), request.threads, |at| exchange.export(at, inputs[at]))?;
    let precision = request.precision.unwrap_or(inputs[0].precision);

    message::info("Computing the field...");
    let progress = Progress::new(3 * (region.depths * region.rows) as u64);
    let mut kernel = Kernel::default();
    let outputs = [0, 1, 2].map(|axis| exchange.new_file(axis, precision));
    for (axis, output) in outputs.iter().enumerate() {
        let pass = Pass {
            region: &region,
            axis,
            scale: scales[axis],
            potential: &inputs[0],
            weights: weights[axis].map(|map| &inputs[map]),
        };
        pass.run(&mut kernel, output, &progress).map_err(|error| {
            format!("Cannot compute <{}> in the mapset's scratch folder: {error}", names[axis])
        })?;
    }
    drop(progress);

    message::info("Writing 3D raster maps...");
    in_parallel(3, request.threads, |axis| {
        exchange.import(&outputs[axis], names[axis], &request.title(axis))
    })?;
    exchange.publish(&names)?;
    Ok(kernel.statistics)
}

fn in_parallel<T: Send>(
    count: usize,
    threads: usize,
    job: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (job, progress) = (&job, Progress::new(count as u64));
    let mut results = Vec::new();
    for batch in (0..count).collect::<Vec<_>>().chunks(threads.max(1)) {
        thread::scope(|scope| -> Result<()> {
            let running: Vec<_> = batch.iter().map(|&at| scope.spawn(move || job(at))).collect();
            for thread in running {
                results.push(thread.join().map_err(|_| "A thread failed")??);
                progress.advance(1);
            }
            Ok(())
        })?;
    }
    Ok(results)
}

/// The computation of one component.
struct Pass<'a> {
    region: &'a Region,
    axis: usize,
    scale: f64,
    potential: &'a Flat,
    weights: Option<&'a Flat>,
}

impl Pass<'_> {
    fn run(&self, kernel: &mut Kernel, output: &Flat, progress: &Progress) -> io::Result<()> {
        let Region { rows, cols, depths, .. } = *self.region;
        let open = || -> io::Result<_> {
            let weights = self.weights.map(|file| Reader::open(file, cols)).transpose()?;
            Ok((Reader::open(self.potential, cols)?, weights))
        };
        // A reader each for the row and its two neighbours, so that all three read in sequence.
        let mut readers = [open()?, open()?, open()?];
        let mut out = BufWriter::new(File::create(&output.path)?);
        let mut values = vec![0.0; cols];
        for index in 0..depths * rows {
            let (depth, row) = (index / rows, index % rows);
            // Files run from north to south, and from the bottom up.
            let [before, after] = match self.axis {
                0 => [None, None],
                1 => [(row + 1 < rows).then(|| index + 1), (row > 0).then(|| index - 1)],
                _ => {
                    [(depth > 0).then(|| index - rows), (depth + 1 < depths).then(|| index + rows)]
                }
            };
            for ((potential, weights), at) in readers.iter_mut().zip([before, Some(index), after]) {
                potential.load(at)?;
                weights.as_mut().map(|weights| weights.load(at)).transpose()?;
            }
            let cells = readers.each_ref().map(|(potential, weights)| Cells {
                potential: &potential.row,
                weights: weights.as_ref().map(|weights| weights.row.as_slice()),
            });
            match self.axis {
                0 => kernel.along(self.scale, cells[1], &mut values),
                _ => kernel.across(self.scale, cells, &mut values),
            }
            write_row(&mut out, &values, output.precision)?;
            progress.advance(1);
        }
        out.flush()
    }
}

fn write_row(out: &mut impl Write, row: &[f64], precision: Precision) -> io::Result<()> {
    match precision {
        Precision::Fcell => row.iter().try_for_each(|&v| out.write_all(&(v as f32).to_ne_bytes())),
        Precision::Dcell => row.iter().try_for_each(|v| out.write_all(&v.to_ne_bytes())),
    }
}

/// Reads the rows of a flat file, which are numbered through all depths.
struct Reader {
    file: BufReader<File>,
    precision: Precision,
    next: usize,
    bytes: Vec<u8>,
    row: Vec<f64>,
}

impl Reader {
    fn open(flat: &Flat, cols: usize) -> io::Result<Self> {
        Ok(Self {
            file: BufReader::new(File::open(&flat.path)?),
            precision: flat.precision,
            next: 0,
            bytes: vec![0; cols * flat.precision.bytes()],
            row: vec![0.0; cols],
        })
    }

    /// `None` is a row outside the region.
    fn load(&mut self, index: Option<usize>) -> io::Result<()> {
        self.row.clear();
        let Some(index) = index else {
            self.row.resize(self.bytes.len() / self.precision.bytes(), f64::NAN);
            return Ok(());
        };
        self.file.seek_relative((index as i64 - self.next as i64) * self.bytes.len() as i64)?;
        self.file.read_exact(&mut self.bytes)?;
        self.next = index + 1;
        match self.precision {
            Precision::Fcell => {
                let cells = self.bytes.as_chunks().0.iter();
                self.row.extend(cells.map(|cell| f64::from(f32::from_ne_bytes(*cell))));
            }
            Precision::Dcell => {
                self.row.extend(self.bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
            }
        }
        Ok(())
    }
}
