#include "output/paragraph.h"

#include <string.h>

enum {
    WIDTH = 80
};

void lv_paragraph_write(lv_sink *sink, const char *text, int indent)
{
    for (int column = indent; *text != '\0';) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH) {
            lv_sink_print(sink, "\n%*s", indent, "");
            column = indent;
        }
        lv_sink_print(sink, "%s%.*s", column > indent ? " " : "", length, text);
        column += length + (column > indent);
        text += length;
        if (*text == '\n' && text[1] != '\0') {
            lv_sink_print(sink, "\n\n%*s", indent, "");
            column = indent;
        }
        text += strspn(text, " \n");
    }
    lv_sink_print(sink, "\n");
}
