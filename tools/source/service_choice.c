#include "tools/source/service_choice.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "common/net/address.h"
#include "tools/cli/console.h"
#include "tools/cli/describe.h"
#include "tools/cli/options.h"
#include "tools/source/survey.h"

enum {
    MOST_SKIPS_SHOWN = 20
};

/* Returns the number of services. */
static size_t explain_skips(const struct survey *survey, mmt_address *service)
{
    size_t services = 0;
    size_t skipped = 0;
    for (size_t i = 0; i < survey->count; i++) {
        const struct surveyed_flow *flow = &survey->flows[i];
        const char *objection = survey_objection(flow);
        if (!objection) {
            services++;
            *service = flow->destination;
        } else if (!flow->named_by && !flow->is_side_path && skipped++ < MOST_SKIPS_SHOWN) {
            say("Skipping %s (%" PRIu64 " datagrams): %s", address_format(&flow->destination).text,
                flow->datagrams, objection);
        }
    }
    if (skipped > MOST_SKIPS_SHOWN)
        say("Skipping %zu more flows", skipped - MOST_SKIPS_SHOWN);
    return services;
}

static void list_services(const struct survey *survey)
{
    for (size_t i = 0; i < survey->count; i++) {
        const struct surveyed_flow *flow = &survey->flows[i];
        if (!survey_objection(flow))
            fprintf(stderr, "  --flow %-24s %" PRIu64 " packets, %s, from %s\n",
                    address_format(&flow->destination).text, flow->datagrams,
                    phrase_of_size(flow->bytes).text, address_format(&flow->source).text);
    }
}

int choose_service(const char *capture, mmt_receiver_settings *settings)
{
    struct stat file;
    if (strcmp(capture, "-") == 0 || stat(capture, &file) != 0 || !S_ISREG(file.st_mode))
        return EXIT_DONE;
    struct survey *survey;
    mmt_error error;
    if (survey_capture(&survey, capture, settings, &error) < 0) {
        say_error("%s", error.message);
        return EXIT_FAILED;
    }
    size_t services = explain_skips(survey, &settings->flow);
    if (services > 1) {
        say_error("%s holds %zu services; choose one:", capture, services);
        list_services(survey);
    }
    survey_free(survey);
    return services > 1 ? EXIT_USAGE : EXIT_DONE;
}
