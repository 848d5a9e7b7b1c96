/* The compiler that built a plug-in, as its file tells. */
#ifndef HSTAR_CATALOG_PLUGIN_COMPILER_H
#define HSTAR_CATALOG_PLUGIN_COMPILER_H

/* Returns a text in the pool such as "Clang 14.0.6", or "" if the file names no known compiler. */
const char *plugin_compiler(const char *path);

#endif
