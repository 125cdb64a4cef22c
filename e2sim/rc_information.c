/* What the RC function tells of UEs and cells: REPORT style 4, and the Query styles 1 and 2. */
#include <math.h>

#include "asn1/per.h"
#include "e2sim/append.h"
#include "e2sim/rc.h"
#include "schema/rc5.h"

enum { SERVING_CELL = 1, SST, SD, SINR, NEIGHBOUR_SINR };
enum { PCI = 1, PRBS, UE_COUNT };

/* Parameters times UEs bound the size of an answer. */
enum { MAX_ASKED = 16 };

const parameter_row ue_parameters[] = {
    {SERVING_CELL, 0, HOLDS_OCTETS, "Serving Cell"},
    {SST, 0, HOLDS_OCTETS, "SST"},
    {SD, 0, HOLDS_OCTETS, "SD"},
    {SINR, 0, HOLDS_INTEGER, "Serving Cell SINR"},
    {NEIGHBOUR_SINR, 0, HOLDS_INTEGER, "Neighbour Cell SINR"},
    {0},
};

const parameter_row cell_parameters[] = {
    {PCI, 0, HOLDS_INTEGER, "PCI"},
    {PRBS, 0, HOLDS_INTEGER, "Number of PRBs"},
    {UE_COUNT, 0, HOLDS_INTEGER, "Number of UEs"},
    {0},
};

asn_octets cell_octets(sim_node *node, unsigned cell)
{
    e2sm_cgi id = identity_of_cell(&node->identity, cell, &node->sim->scratch);
    return id.choice == E2SM_CGI_NR_CGI ? sim_encode(node->sim, &e2sm_nr_cgi_type, &id.nr_cgi)
                                        : sim_encode(node->sim, &e2sm_eutra_cgi_type, &id.eutra_cgi);
}

static rc_ran_parameter_value_type value_of_ue(sim_node *node, const radio_ue *ue, int64_t id)
{
    if (id == SERVING_CELL)
        return parameter_octets(cell_octets(node, ue->cell));
    if (id == SST)
        return parameter_octets((asn_octets){&ue->slice->sst, 1});
    if (id == SD)
        return parameter_octets((asn_octets){ue->slice->sd, sizeof ue->slice->sd});
    unsigned cell = (ue->cell + (id == NEIGHBOUR_SINR)) % RADIO_CELLS;
    return parameter_integer(llround(radio_sinr_db(node->radio, ue, cell, sim_now(node->sim))));
}

static rc_ran_parameter_value_type value_of_cell(const radio_site *site, unsigned cell, int64_t id)
{
    if (id != UE_COUNT)
        return parameter_integer(id == PCI ? cell + 1 : site->prbs);
    int64_t count = 0;
    for (size_t i = 0; i < site->ue_count; i++)
        count += site->ues[i].cell == cell;
    return parameter_integer(count);
}

static bool check_asked(const parameter_row *table, int64_t id, size_t count, problem *why)
{
    return (count <= MAX_ASKED || fail(why, "it may ask for %d parameters", MAX_ASKED)) &&
           (parameter_find(table, id) || fail(why, "the style has no parameter %lld", (long long)id));
}

bool ue_report_check(const rc_action_definition_format1 *report, problem *why)
{
    ASN_EACH (asked, report->ran_p_to_be_reported_list)
        if (!check_asked(ue_parameters, asked->ran_parameter_id, report->ran_p_to_be_reported_list.count, why))
            return false;
    return true;
}

bool ue_report_build(sim_node *node, const rc_action_definition_format1 *report, uint64_t start_ms, uint64_t end_ms,
                     indication_payload *payload)
{
    asn_arena *scratch = &node->sim->scratch;
    rc_indication_message_format2_ue_parameter_list ues = {0};
    for (const radio_ue *ue = node->radio->ues; ue != node->radio->ues + node->radio->ue_count; ue++) {
        if (ue->moved_ms < start_ms || ue->moved_ms >= end_ms)
            continue;
        rc_indication_message_format2_item *item = APPEND(scratch, ues);
        item->ue_id = identity_of_ue(&node->identity, ue->number, scratch);
        ASN_EACH (asked, report->ran_p_to_be_reported_list)
            *APPEND(scratch, item->ran_p_list) =
                (parameter){asked->ran_parameter_id, value_of_ue(node, ue, asked->ran_parameter_id)};
    }
    if (!ues.count)
        return false;
    rc_indication_header header = {{.choice = RC_INDICATION_HEADER_RIC_INDICATION_HEADER_FORMATS_FORMAT1}};
    rc_indication_message message = {
        {.choice = RC_INDICATION_MESSAGE_RIC_INDICATION_MESSAGE_FORMATS_FORMAT2, .indication_message_format2 = {ues}}};
    payload->header = sim_encode(node->sim, &rc_indication_header_type, &header);
    payload->message = sim_encode(node->sim, &rc_indication_message_type, &message);
    return true;
}

typedef struct {
    rc5_query_header_format1 header;
    rc5_query_definition_format1_ran_p_list asked;
} question;

static bool read_question(sim_node *node, const e2ap_ric_query_request *request, question *self, problem *why)
{
    rc5_query_header header;
    rc5_query_definition definition;
    asn_error error;
    if (!asn_decode(&rc5_query_header_type, request->ric_query_header, &node->sim->decoded, &header, &error) ||
        !asn_decode(&rc5_query_definition_type, request->ric_query_definition, &node->sim->decoded, &definition,
                    &error))
        return fail(why, "%s", error.text);
    if (header.ric_query_header_formats.choice != RC5_QUERY_HEADER_RIC_QUERY_HEADER_FORMATS_FORMAT1 ||
        definition.ric_query_definition_formats.choice !=
            RC5_QUERY_DEFINITION_RIC_QUERY_DEFINITION_FORMATS_QUERY_REQUEST_FORMAT1)
        return fail(why, "the header and the definition must have format 1");
    *self = (question){header.ric_query_header_formats.query_header_format1,
                       definition.ric_query_definition_formats.query_request_format1.ran_p_list};
    return true;
}

static bool check_question(const question *self, problem *why)
{
    int64_t style = self->header.ric_style_type;
    if (style != QUERY_CELLS && style != QUERY_UES)
        return fail(why, "the styles are 1 (cells) and 2 (UEs)");
    bool is_filtered = self->header.has_associated_ue_info;
    if (self->header.has_associated_e2_node_info || (is_filtered && style == QUERY_CELLS))
        return fail(why, "cells cannot be filtered");
    if (is_filtered)
        ASN_EACH (filter, self->header.associated_ue_info.associated_ue_info_list)
            if (filter->ue_type.choice != RC5_ASSOCIATED_UE_INFO_ITEM_UE_TYPE_CHOICE_INDIVIDUAL ||
                filter->ue_type.ue_type_choice_individual.has_ran_parameter_testing)
                return fail(why, "UEs can be filtered only by their IDs");
    ASN_EACH (asked, self->asked)
        if (!check_asked(style == QUERY_UES ? ue_parameters : cell_parameters, asked->ran_parameter_id,
                         self->asked.count, why))
            return false;
    return true;
}

static rc5_query_outcome_format1 answer_cells(sim_node *node, const question *self)
{
    asn_arena *scratch = &node->sim->scratch;
    rc5_query_outcome_format1 answer = {0};
    for (unsigned cell = 0; cell < RADIO_CELLS; cell++) {
        rc5_query_outcome_format1_item_cell *item = APPEND(scratch, answer.cell_info_list);
        item->cell_global_id = identity_of_cell(&node->identity, cell, scratch);
        ASN_EACH (asked, self->asked)
            *APPEND(scratch, item->ran_p_list) = (rc5_query_outcome_format1_item_parameters){
                asked->ran_parameter_id, value_of_cell(node->radio, cell, asked->ran_parameter_id), true};
    }
    return answer;
}

static const rc5_associated_ue_info_item *filter_naming(const question *self, const radio_ue *ue)
{
    ASN_EACH (filter, self->header.associated_ue_info.associated_ue_info_list)
        if (ue_number_of(&filter->ue_type.ue_type_choice_individual.ue_id) == ue->number)
            return filter;
    return NULL;
}

static rc5_query_outcome_format2 answer_ues(sim_node *node, const question *self)
{
    asn_arena *scratch = &node->sim->scratch;
    rc5_query_outcome_format2 answer = {0};
    for (const radio_ue *ue = node->radio->ues; ue != node->radio->ues + node->radio->ue_count; ue++) {
        const rc5_associated_ue_info_item *filter = NULL;
        if (self->header.has_associated_ue_info && !(filter = filter_naming(self, ue)))
            continue;
        rc5_query_outcome_format2_item_ue *item = APPEND(scratch, answer.ue_info_list);
        item->ue_id = identity_of_ue(&node->identity, ue->number, scratch);
        item->has_ue_filter_id = filter != NULL;
        item->ue_filter_id = filter ? filter->ue_filter_id : 0;
        ASN_EACH (asked, self->asked)
            *APPEND(scratch, item->ran_p_list) = (rc5_query_outcome_format1_item_parameters){
                asked->ran_parameter_id, value_of_ue(node, ue, asked->ran_parameter_id), true};
    }
    return answer;
}

verdict query_answer(sim_node *node, const e2ap_ric_query_request *request, asn_octets *outcome, problem *why)
{
    question self = {0};
    if (!read_question(node, request, &self, why))
        return CAUSE_REQUEST(INVALID_INFORMATION_REQUEST);
    if (!check_question(&self, why))
        return CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE);
    rc5_query_outcome answer = {0};
    rc5_query_outcome_ric_query_outcome_formats *formats = &answer.ric_query_outcome_formats;
    if (self.header.ric_style_type == QUERY_CELLS) {
        formats->choice = RC5_QUERY_OUTCOME_RIC_QUERY_OUTCOME_FORMATS_FORMAT1;
        formats->query_outcome_format1 = answer_cells(node, &self);
    } else {
        formats->choice = RC5_QUERY_OUTCOME_RIC_QUERY_OUTCOME_FORMATS_FORMAT2;
        formats->query_outcome_format2 = answer_ues(node, &self);
    }
    *outcome = sim_encode(node->sim, &rc5_query_outcome_type, &answer);
    return GRANTED;
}
