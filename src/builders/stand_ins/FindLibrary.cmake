# Stands in for one of GRASS's modules that find a library. gem fills in the names between at signs.
find_path(@NAME@_INCLUDE_DIR @HEADER@ PATH_SUFFIXES openblas)
find_library(@NAME@_LIBRARY NAMES @LIBRARIES@)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(@NAME@ REQUIRED_VARS @NAME@_LIBRARY @NAME@_INCLUDE_DIR)

set(@NAME@_LIBRARIES ${@NAME@_LIBRARY})
set(@NAME@_INCLUDE_DIRS ${@NAME@_INCLUDE_DIR})
if(@NAME@_FOUND AND NOT TARGET @NAME@::@NAME@)
  add_library(@NAME@::@NAME@ INTERFACE IMPORTED)
  target_link_libraries(@NAME@::@NAME@ INTERFACE ${@NAME@_LIBRARY})
  target_include_directories(@NAME@::@NAME@ INTERFACE ${@NAME@_INCLUDE_DIR})
endif()
