# Answers find_package(GRASS) for any GRASS, however it was built. gem writes the settings file.
include("${CMAKE_CURRENT_LIST_DIR}/settings.cmake")

foreach(name flag IN ZIP_LISTS GEM_LIBRARY_NAMES GEM_LIBRARY_FLAGS)
  if(NOT TARGET GRASS::${name})
    add_library(GRASS::${name} INTERFACE IMPORTED GLOBAL)
    # GRASS's own targets bring along the libraries that they use.
    set_property(TARGET GRASS::${name} PROPERTY INTERFACE_LINK_LIBRARIES ${flag} ${GEM_OTHER_LIBRARIES})
  endif()
endforeach()
