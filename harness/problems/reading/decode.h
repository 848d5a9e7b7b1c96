/* Text files as editors and spreadsheets save them. */
#ifndef HSTAR_PROBLEMS_READING_DECODE_H
#define HSTAR_PROBLEMS_READING_DECODE_H

#include "base/files.h"

/*
 * Replaces the content by UTF-8 without a byte-order mark, with "\n" ending each line and plain
 * spaces and minus signs for typographic ones. It takes UTF-16 with or without a mark.
 */
bool decode_text(file_content *content, failure *why);

#endif
