# The settings for a GRASS that has no Platform.make, because CMake built it.
CC =
CXX =
AR = ar
RANLIB = ranlib
LEX = flex
YACC = bison -y
PERL = perl
PYTHON = python3
MKDIR = mkdir -p
CHMOD = chmod
INSTALL = install -c
INSTALL_DATA = $(INSTALL) -m 644

CPPFLAGS =
CFLAGS = -O2 -DNDEBUG
CXXFLAGS = -O2 -DNDEBUG
LINK_FLAGS =
OPENMP_CFLAGS = -fopenmp
OPENMP_LIB = -fopenmp

BLASLIB = -lblas
BZIP2LIB = -lbz2
CAIROLIB = -lcairo
DLLIB = -ldl
FFTWLIB = -lfftw3
FTLIB = -lfreetype
GDALLIBS = -lgdal
GEOSLIBS = -lgeos_c
LAPACKLIB = -llapacke
MATHLIB = -lm
PNGLIB = -lpng
PQLIB = -lpq
PROJLIB = -lproj
PTHREADLIB = -lpthread
SQLITELIB = -lsqlite3
TIFFLIB = -ltiff
ZLIB = -lz
ZSTDLIB = -lzstd

USE_LARGEFILES = 1
