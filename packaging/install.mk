# Installing, and the Debian package.

PREFIX  ?= /usr/local
LIBDIR  ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/.*MMT_VERSION "\(.*\)"/\1/p' include/mmtcast/core.h)
STAGE   := $(BUILD)/stage

.PHONY: stage install uninstall deb

# The tree that is installed. Installing copies it, and uninstalling removes what it lists.
stage: all
	@rm -rf $(STAGE)
	@install -D -t $(STAGE)$(PREFIX)/bin $(BUILD)/mmtcast
	@install -D -t $(STAGE)$(PREFIX)/libexec/mmtcast $(BUILD)/mmtcast-ffmpeg
	@install -D -m 644 $(BUILD)/$(SONAME) $(STAGE)$(LIBDIR)/libmmtcast.so.$(VERSION)
	@ln -s libmmtcast.so.$(VERSION) $(STAGE)$(LIBDIR)/$(SONAME)
	@ln -s $(SONAME) $(STAGE)$(LIBDIR)/libmmtcast.so
	@install -D -m 644 -t $(STAGE)$(PREFIX)/include/mmtcast include/mmtcast/*.h
	@install -D -m 644 -t $(STAGE)$(PREFIX)/share/doc/mmtcast README.md
	@cp -R docs examples $(STAGE)$(PREFIX)/share/doc/mmtcast
	@mkdir -p $(STAGE)$(LIBDIR)/pkgconfig $(STAGE)$(PREFIX)/share/man/man1 \
	    $(STAGE)$(PREFIX)/share/bash-completion/completions
	@sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
	    packaging/mmtcast.pc.in >$(STAGE)$(LIBDIR)/pkgconfig/mmtcast.pc
	@$(BUILD)/mmtcast help --completion >$(STAGE)$(PREFIX)/share/bash-completion/completions/mmtcast
	@$(BUILD)/mmtcast help --man >$(STAGE)$(PREFIX)/share/man/man1/mmtcast.1
	@set -e; for name in $$($(BUILD)/mmtcast help | sed -n 's/^  \([a-z]*\) .*/\1/p'); do \
	    $(BUILD)/mmtcast help --man $$name >$(STAGE)$(PREFIX)/share/man/man1/mmtcast-$$name.1; done
	@chmod -R u=rwX,go=rX $(STAGE)

STAGED_FILES = (cd $(STAGE) && find . ! -type d | cut -c 2-)

install: stage
	@$(STAGED_FILES) | while read -r file; do \
	    install -d "$(DESTDIR)$${file%/*}" && \
	    cp -P --preserve=mode --remove-destination "$(STAGE)$$file" "$(DESTDIR)$$file" || exit; done
	@[ -n "$(DESTDIR)" ] || ldconfig 2>/dev/null || true
	@echo "Installed under $(DESTDIR)$(PREFIX)"

uninstall: stage
	@$(STAGED_FILES) | while read -r file; do rm -f "$(DESTDIR)$$file" || exit; done
	@cd $(STAGE) && find . -depth -type d -path '*/mmtcast*' | cut -c 2- | \
	    while read -r folder; do rmdir "$(DESTDIR)$$folder" 2>/dev/null || true; done

deb:
	@scripts/packages install build deb
	@$(SUBMAKE) stage PREFIX=/usr LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	@packaging/make-deb $(STAGE) $(VERSION) $(BUILD)
