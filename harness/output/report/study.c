/* The page of a study: five questions, each with its answer and the evidence for it. */
#include "analysis/scaling.h"
#include "analysis/stars.h"
#include "output/print.h"
#include "output/print_study.h"
#include "output/report/html.h"
#include "output/report/report.h"

static text_list kinds_of(const char *first, const char *second) {
    const char *const kinds[] = {first, second};
    return texts_of(kinds, second ? 2 : 1);
}

static void show_crossover(const node_study *study, page *to) {
    if (study->parts[PART_CROSSOVER])
        report_chosen_figures(study->parts[PART_CROSSOVER],
                              (figure_choice){.kinds = kinds_of("crossover", NULL)}, to);
}

static void show_gains(const node_study *study, page *to) {
    const result_document *crossover = study->parts[PART_CROSSOVER];
    const gain_list gains = variant_gains(study);
    if (gains.count == 0 || !crossover)
        return;
    key_set labels = {0};
    FOR_EACH (gain, gains) {
        key_set_add(&labels, gain.plainer->id.label);
        key_set_add(&labels, gain.tuned->id.label);
    }
    if (*coarse_winner(crossover, study->threads))
        key_set_add(&labels, coarse_winner(crossover, study->threads));
    report_chosen_figures(
        crossover, (figure_choice){.kinds = kinds_of("time", "throughput"), .kernels = labels.keys},
        to);
}

static void show_scaling(const node_study *study, page *to) {
    for (study_part part = PART_SCALING; part <= PART_SPREAD; part++) {
        const result_document *document = study->parts[part];
        if (!document || scaling_by_kernel(document).count == 0)
            continue;
        if (study->parts[PART_SPREAD])
            page_heading(to, 3, "%s",
                         part == PART_SPREAD ? "Threads spread over the memory domains"
                                             : "Threads that fill one memory domain first");
        report_chosen_figures(document, (figure_choice){.kinds = kinds_of("speedup", "efficiency")},
                              to);
        html_raw(to, "<details><summary>The times</summary>\n");
        print_results(document->results, SIZE_MAX, to);
        html_raw(to, "</details>\n");
    }
}

static void show_limits(const node_study *study, page *to) {
    const result_document *profile = study->parts[PART_PROFILE];
    report_chosen_figures(profile, (figure_choice){.kinds = kinds_of("roofline", "phases")}, to);
    FOR_EACH (result, profile->results)
        if (*result->limited_by)
            page_field(to, result->id.label, "%s", result->evidence);
    html_raw(to, "<details><summary>The phases and the counters</summary>\n");
    print_counters(profile->results, to);
    html_raw(to, "</details>\n");
}

static void show_conditions(const node_study *study, page *to) {
    const result_document *scaling = study->parts[PART_SCALING];
    const result_document *longest =
        study->parts[PART_CROSSOVER] ? study->parts[PART_CROSSOVER] : scaling;
    report_chosen_figures(longest, (figure_choice){.kinds = kinds_of("noise", NULL)}, to);
    page_line(to, "This command repeats the study:");
    report_command(scaling, study->rerun, to);
    report_problem_file(scaling, to);
    report_machine(scaling, to);
    for (study_part part = 0; part < STUDY_PARTS; part++) {
        if (!study->parts[part])
            continue;
        page_heading(to, 3, "The run in the folder %s", study_part_names[part]);
        report_warnings(study->parts[part], to);
        report_command(study->parts[part], study->parts[part]->run.rerun, to);
    }
}

static const struct {
    const char *question;
    void (*answer)(const node_study *study, page *to);
    void (*evidence)(const node_study *study, page *to);
} sections[] = {
    {"Which kernel is fastest at which size?", print_study_fastest, show_crossover},
    {"What did blocking and vectors buy?", print_study_gains, show_gains},
    {"How do the kernels scale with threads?", print_study_scaling, show_scaling},
    {"What limits each kernel?", print_study_limits, show_limits},
    {"Was the machine quiet, and how is the run repeated?", print_study_noise, show_conditions},
};

void report_write_study(const node_study *study, FILE *to) {
    const result_document *scaling = study->parts[PART_SCALING];
    page html = html_begin(to, pool_text("hstar: a study of %s on %s", scaling->machine.cpu,
                                         document_first_result(scaling)->problem));
    for (size_t index = 0; index < COUNT_OF(sections); index++) {
        page_heading(&html, 2, "%zu. %s", index + 1, sections[index].question);
        html_raw(&html, "<div class=\"answer\">\n");
        sections[index].answer(study, &html);
        html_raw(&html, "</div>\n");
        sections[index].evidence(study, &html);
    }
    html_end(&html);
}
