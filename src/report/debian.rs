//! Which Debian package has a missing header, program or library.

/// The start of a header's path, a program or a library, and the Debian package that has it.
const PACKAGES: &str = "\
    bison=bison blas=libblas-dev boost/=libboost-dev c++=g++ cairo=libcairo2-dev \
    cblas=libblas-dev cc=gcc CGAL/=libcgal-dev CL/=opencl-headers cpl_=libgdal-dev \
    curl=libcurl4-openssl-dev Eigen/=libeigen3-dev f77=gfortran fftw3=libfftw3-dev flex=flex \
    g++=g++ gcc=gcc gdal=libgdal-dev geos=libgeos-dev gfortran=gfortran git=git GL/=libgl-dev \
    gmp=libgmp-dev grass/gis.h=grass-dev gsl=libgsl-dev lapack=liblapacke-dev libpq=libpq-dev \
    make=make mpi=libopenmpi-dev netcdf=libnetcdf-dev ogr_=libgdal-dev omp.h=libomp-dev \
    opencv=libopencv-dev pdal=libpdal-dev png=libpng-dev proj=libproj-dev sqlite3=libsqlite3-dev \
    stdio.h=libc6-dev tiff=libtiff-dev zlib=zlib1g-dev zstd=libzstd-dev";

/// `thing`, followed by the system package that has it if that is known.
pub fn with_package(thing: &str) -> String {
    let mut pairs = PACKAGES.split(' ').filter_map(|pair| pair.split_once('='));
    match pairs.find(|(start, _)| thing.starts_with(start)) {
        Some((_, package)) => format!("{thing} (Debian package {package})"),
        None => thing.to_owned(),
    }
}
