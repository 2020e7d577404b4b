/* A vDSO is used as it lies in the file, so it must be one segment that begins with its headers. */
PHDRS {
  text PT_LOAD FILEHDR PHDRS FLAGS(5);
  dynamic PT_DYNAMIC FLAGS(4);
}

ENTRY(covey_shortcut)

SECTIONS {
  . = SIZEOF_HEADERS;
  .hash : { *(.hash) } :text
  .gnu.hash : { *(.gnu.hash) }
  .dynsym : { *(.dynsym) }
  .dynstr : { *(.dynstr) }
  .dynamic : { *(.dynamic) } :text :dynamic
  .text : { *(.text* .rodata*) } :text
  /DISCARD/ : { *(.eh_frame* .note*) }
}

VERSION { LINUX_2.6 { global: __vdso_*; local: *; }; }
