#ifndef HSTAR_CATALOG_PLUGIN_LOAD_H
#define HSTAR_CATALOG_PLUGIN_LOAD_H

#include "base/base.h"

/* Adds a shared library's kernels to the catalog. Quits if it is no plug-in, or a faulty one. */
void plugin_load(const char *word);

/* The file in such a word, which may begin with a tag and =. */
const char *plugin_path(const char *word);

enum { LONGEST_KERNEL_NAME = 40 };

#endif
