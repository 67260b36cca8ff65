# gem's own rules for make. They stand in for GRASS's where an installation has none, because CMake
# built it. Each line that starts with two number signs begins the rule file of that name.
# They make no manuals, and their `install` does nothing: gem takes what the build made.

## Grass
RELDIR := $(notdir $(CURDIR))
ERRORLOG = $(GRASS_HOME)/error.log
OBJDIR = OBJ.$(ARCH)
BIN = $(ARCH_DISTDIR)/bin
SCRIPTDIR = $(ARCH_DISTDIR)/scripts
ETC = $(ARCH_DISTDIR)/etc
GUIDIR = $(ARCH_DISTDIR)/gui
ARCH_LIBDIR = $(ARCH_DISTDIR)/lib
ARCH_INCDIR = $(ARCH_DISTDIR)/include/grass
DOCSDIR = $(ARCH_DISTDIR)/docs
HTMLDIR = $(DOCSDIR)/html
MDDIR = $(DOCSDIR)/mkdocs
MANBASEDIR = $(DOCSDIR)/man
MANSECT = 1
MANDIR = $(MANBASEDIR)/man1
LDFLAGS = $(LD_SEARCH_FLAGS) $(LINK_FLAGS)
YFLAGS = -d

## Vars
include $(MODULE_TOPDIR)/include/Make/Platform.make
include $(MODULE_TOPDIR)/include/Make/Grass.make
gem_objects = $(sort $(patsubst %.$(1),%$(2).o,$(wildcard *.$(1))))
AUTO_OBJS := $(call gem_objects,c) $(call gem_objects,cpp) $(call gem_objects,l,.yy) $(call gem_objects,y,.tab)
MOD_OBJS ?= $(AUTO_OBJS)
ARCH_OBJS = $(addprefix $(OBJDIR)/,$(MOD_OBJS))
LINK = $(if $(wildcard *.cpp),$(CXX),$(CC))

## Rules
.PHONY: default html htmldir install clean
default:
html htmldir install clean:
gem_copy = @mkdir -p $(@D) && $(1) $< $@
$(ARCH_INCDIR)/%.h: %.h
	$(call gem_copy,$(INSTALL_DATA))

## Html

## HtmlRules

## Python
%.pyc: %.py
	@:

## Other
include $(MODULE_TOPDIR)/include/Make/Vars.make
include $(MODULE_TOPDIR)/include/Make/Rules.make

## Compile
gem_flags = $(CPPFLAGS) $(1) $(INCLUDE_DIRS) $(EXTRA_CFLAGS) -DPACKAGE=\"grassmods\" -DRELDIR=\"$(RELDIR)\" $(DEFS) $(EXTRA_INC) $(INC)
gem_libraries = $(LIBES) $(EXTRA_LDFLAGS) $(EXTRA_LIBS) $(MATHLIB)
linker = $(LINK) $(LDFLAGS) -o $@ $(filter %.o,$^) $(gem_libraries)
$(OBJDIR):
	mkdir -p $@
$(OBJDIR)/%.o: %.c $(EXTRA_HEADERS) | $(OBJDIR)
	$(CC) $(call gem_flags,$(CFLAGS) $($*_c_FLAGS)) -c $< -o $@
$(OBJDIR)/%.o: %.cpp $(EXTRA_HEADERS) | $(OBJDIR)
	$(CXX) $(call gem_flags,$(CXXFLAGS) $($*_cxx_FLAGS)) -c $< -o $@
%.yy.c: %.l
	$(LEX) $(LFLAGS) -o $@ $<
%.tab.c %.tab.h: %.y
	$(YACC) $(YFLAGS) -b $* $<

## Module
include $(MODULE_TOPDIR)/include/Make/Other.make
include $(MODULE_TOPDIR)/include/Make/Compile.make
.PHONY: cmd
cmd: $(BIN)/$(PGM) $(addprefix $(ETC)/$(PGM)/,$(ETCFILES))
$(BIN)/$(PGM): $(ARCH_OBJS) $(DEPENDENCIES)
	$(linker)
$(ETC)/$(PGM)/%: %
	$(call gem_copy,$(INSTALL_DATA))

## Etc
include $(MODULE_TOPDIR)/include/Make/Other.make
include $(MODULE_TOPDIR)/include/Make/Compile.make
.PHONY: etc
etc: $(ETC)/$(PGM)
$(ETC)/$(PGM): $(ARCH_OBJS) $(DEPENDENCIES)
	@mkdir -p $(@D)
	$(linker)

## Multi
include $(MODULE_TOPDIR)/include/Make/Other.make
include $(MODULE_TOPDIR)/include/Make/Compile.make
.PHONY: multi progs
multi progs: $(addprefix $(BIN)/,$(PROGRAMS))
$(addprefix $(BIN)/,$(PROGRAMS)): $(DEPENDENCIES)
	$(linker)
$(foreach one,$(PROGRAMS),$(eval $(BIN)/$(one): $$(addprefix $(OBJDIR)/,$$($(subst .,_,$(one))_OBJS))))

## Lib
include $(MODULE_TOPDIR)/include/Make/Other.make
include $(MODULE_TOPDIR)/include/Make/Compile.make
CFLAGS += -fPIC
CXXFLAGS += -fPIC
SHLIB = $(ARCH_LIBDIR)/lib$(LIB_NAME)$(SHLIB_SUFFIX)
gem_short = $(subst .$(GRASS_LIB_VERSION_NUMBER)$(SHLIB_SUFFIX),$(SHLIB_SUFFIX),$(@F))
.PHONY: lib shlib
lib shlib: $(SHLIB)
$(SHLIB): $(ARCH_OBJS)
	$(linker) -shared $(GEM_LIBRARY_NAME)$(@F)
	test -e $(@D)/$(gem_short) || ln -s $(@F) $(@D)/$(gem_short)

## ScriptRules
$(SCRIPTDIR)/%: %.py
	$(call gem_copy,$(INSTALL))
$(SCRIPTDIR)/%: %.sh
	$(call gem_copy,$(INSTALL))
$(SCRIPTDIR)/%: %
	$(call gem_copy,$(INSTALL))
$(ETCDIR):
	mkdir -p $@
$(ETCDIR)/%: %
	$(call gem_copy,$(INSTALL_DATA))

## Script
include $(MODULE_TOPDIR)/include/Make/Other.make
SCRIPT = $(SCRIPTDIR)/$(PGM)
ETCDIR = $(ETC)/$(PGM)
gem_ending ?= py
include $(MODULE_TOPDIR)/include/Make/ScriptRules.make
.PHONY: script
script: $(SCRIPT) $(ETCFILES:%=$(ETCDIR)/%.$(gem_ending))

## ShScript
gem_ending = sh
include $(MODULE_TOPDIR)/include/Make/Script.make

## GuiScript
include $(MODULE_TOPDIR)/include/Make/Other.make
ETCDIR = $(ETC)/$(PGM)
include $(MODULE_TOPDIR)/include/Make/ScriptRules.make
.PHONY: guiscript
guiscript: $(patsubst %.py,$(SCRIPTDIR)/%,$(wildcard g.gui.*.py))

## Dir
include $(MODULE_TOPDIR)/include/Make/Other.make
gem_enter = $(MAKE) -C $(1) || echo $(CURDIR)/$(1) >>$(ERRORLOG)
.PHONY: subdirs parsubdirs installsubdirs $(SUBDIRS)
subdirs:
	+$(foreach one,$(SUBDIRS),$(call gem_enter,$(one));)
parsubdirs: $(SUBDIRS)
$(SUBDIRS):
	+$(call gem_enter,$@)
installsubdirs:
	+$(foreach one,$(SUBDIRS),$(MAKE) -C $(one) install;)
