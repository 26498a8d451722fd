#include "tools/cli/manual.h"

#include <string.h>

static void put_roff(const char *text, FILE *out)
{
    for (const char *at = text; *at; at++) {
        if ((at == text || at[-1] == '\n') && strchr(".'", *at))
            fputs("\\&", out);
        if (*at == '\\' || *at == '-')
            fputc('\\', out);
        fputc(*at == '\\' ? 'e' : *at, out);
    }
}

static void begin_page(const char *suffix, const char *summary, FILE *out)
{
    const char *dash = *suffix ? "\\-" : "";
    fprintf(out, ".TH mmtcast%s%s 1 \"\" \"mmtcast %s\"\n.ad l\n.SH NAME\nmmtcast%s%s \\- ", dash,
            suffix, mmt_version(), dash, suffix);
    put_roff(summary, out);
    fputs("\n.SH SYNOPSIS\n", out);
}

void manual_print_overview(const struct command *const *commands, size_t count, FILE *out)
{
    begin_page("", PROGRAM_SUMMARY, out);
    fputs(".B mmtcast\nCOMMAND [ARGUMENT...]\n.SH COMMANDS\n", out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, ".TP\n.BR mmtcast\\-%s (1)\n", commands[i]->name);
        put_roff(commands[i]->summary, out);
        fputs(".\n", out);
    }
    fputs(
        ".SH EXIT STATUS\n" EXIT_STATUSES ".\n.SH SEE ALSO\n"
        "The manual in\n.IR share/doc/mmtcast ,\nunder the prefix that mmtcast is installed in.\n",
        out);
}

void manual_print_command(const struct command *command, FILE *out)
{
    begin_page(command->name, command->summary, out);
    fprintf(out, ".B mmtcast %s\n", command->name);
    put_roff(command->operands, out);
    fputs("\n.SH DESCRIPTION\n", out);
    put_roff(command->details, out);
    fputs(".SH OPTIONS\n", out);
    const struct option_spec *spec;
    for (size_t i = 0; (spec = command_option(command, i)); i++) {
        fputs(".TP\n\\fB", out);
        put_roff(strcmp(spec->name, "output") == 0 ? "-o, --" : "--", out);
        put_roff(spec->name, out);
        fputs("\\fR ", out);
        put_roff(spec->value ? spec->value : "", out);
        fputc('\n', out);
        put_roff(spec->help, out);
        fputc('\n', out);
    }
    fputs(".SH EXIT STATUS\n" EXIT_STATUSES ".\n.SH SEE ALSO\n.BR mmtcast (1)\n", out);
}

/* A value shown in lower case with bars, such as erp|cubemap, is its own list of choices. */
static void print_choices(const struct command *command, const struct option_spec *spec, FILE *out)
{
    const char *value = spec->value;
    if (!value || !strchr(value, '|') ||
        value[strspn(value, "abcdefghijklmnopqrstuvwxyz0123456789-|")])
        return;
    fprintf(out, "    '%s --%s') words='", command->name, spec->name);
    for (; *value; value++)
        fputc(*value == '|' ? ' ' : *value, out);
    fputs("' ;;\n", out);
}

void manual_print_completion(const struct command *const *commands, size_t count, FILE *out)
{
    fputs("_mmtcast() {\n    local words=\n    case \"${COMP_WORDS[1]} $3\" in\n", out);
    const struct option_spec *spec;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; (spec = command_option(commands[i], j)); j++)
            print_choices(commands[i], spec, out);
    fputs("    esac\n    case \"$COMP_CWORD ${COMP_WORDS[1]} $2\" in\n    '1 '*) words='", out);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s ", commands[i]->name);
    fputs("help --version' ;;\n", out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "    *' %s -'*) words='", commands[i]->name);
        for (size_t j = 0; (spec = command_option(commands[i], j)); j++)
            fprintf(out, "--%s ", spec->name);
        fputs("--help' ;;\n", out);
    }
    fputs("    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
          "complete -o default -F _mmtcast mmtcast\n",
          out);
}
