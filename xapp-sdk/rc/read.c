/* Every message that carries parameters, as items about a UE, a cell or an action. */
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/rc/private.h"

typedef struct {
    lyric_rc_data public;
    asn_arena arena;
} owned_data;

typedef struct {
    asn_arena *arena;
    asn_buffer items;
    lyric_rc_item item; /* the one being read */
    bool failed;        /* memory ran out */
} reader;

/* ---- Parameters ---- */

/* Reads each of a list's `entry`s into `param` by the statement that follows. */
#define READ_EACH(in, list, params, ...)                                                                               \
    do {                                                                                                               \
        lyric_rc_param *param;                                                                                         \
        (in)->failed |= !RC_NEW((in)->arena, param, (list).count);                                                     \
        (params) = (lyric_rc_params){param, (list).count};                                                             \
        ASN_EACH (entry, list) {                                                                                       \
            if ((in)->failed)                                                                                          \
                break;                                                                                                 \
            *param = (lyric_rc_param){.name = "", .text = ""};                                                         \
            __VA_ARGS__;                                                                                               \
            param++;                                                                                                   \
        }                                                                                                              \
    } while (0)
#define READ_TREES(in, list, params)                                                                                   \
    READ_EACH(in, list, params, read_tree(in, entry->ran_parameter_id, &entry->ran_parameter_value_type, param))
#define READ_ELEMENTS(in, list, params)                                                                                \
    READ_EACH(in, list, params, param->id = rc_param_id(entry->ran_parameter_id),                                      \
              read_element(in, &entry->ran_parameter_value, param))

static void read_element(reader *in, const rc_ran_parameter_value *value, lyric_rc_param *param)
{
    param->kind = (lyric_rc_kind)value->choice;
    switch (value->choice) {
    case RC_RAN_PARAMETER_VALUE_VALUE_BOOLEAN:
        param->integer = value->value_boolean;
        break;
    case RC_RAN_PARAMETER_VALUE_VALUE_INT:
        param->integer = value->value_int;
        break;
    case RC_RAN_PARAMETER_VALUE_VALUE_REAL:
        param->real = value->value_real;
        break;
    case RC_RAN_PARAMETER_VALUE_VALUE_BIT_S:
        param->integer = (int64_t)value->value_bit_s.bits;
        param->bytes = (lyric_bytes){value->value_bit_s.data, (value->value_bit_s.bits + 7) / 8};
        break;
    case RC_RAN_PARAMETER_VALUE_VALUE_OCT_S:
        param->bytes = (lyric_bytes){value->value_oct_s.data, value->value_oct_s.size};
        break;
    case RC_RAN_PARAMETER_VALUE_VALUE_PRINTABLE_STRING:
        in->failed |= !(param->text = model_string(in->arena, value->value_printable_string));
        break;
    default:
        break;
    }
}

static void read_tree(reader *in, int64_t id, const rc_ran_parameter_value_type *value, lyric_rc_param *out);

static void read_structure(reader *in, const rc_ran_parameter_structure *structure, lyric_rc_param *out)
{
    out->kind = LYRIC_RC_STRUCTURE;
    READ_TREES(in, structure->sequence_of_ran_parameters, out->members);
}

static void read_tree(reader *in, int64_t id, const rc_ran_parameter_value_type *value, lyric_rc_param *out)
{
    out->id = rc_param_id(id);
    switch (value->choice) {
    case RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_TRUE:
        out->key = true;
        read_element(in, &value->ran_p_choice_element_true.ran_parameter_value, out);
        break;
    case RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_FALSE:
        read_element(in, &value->ran_p_choice_element_false.ran_parameter_value, out);
        break;
    case RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE:
        read_structure(in, &value->ran_p_choice_structure.ran_parameter_structure, out);
        break;
    case RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_LIST:
        out->kind = LYRIC_RC_LIST;
        READ_EACH(in, value->ran_p_choice_list.ran_parameter_list.list_of_ran_parameter, out->members,
                  read_structure(in, entry, param));
        break;
    default:
        break;
    }
}

/* ---- The parts of an item ---- */

bool rc_read_ue(asn_arena *arena, const e2sm_ue_id *id, const lyric_ue **ue)
{
    lyric_ue *read = asn_arena_alloc(arena, sizeof *read);
    if (read)
        ue_from_e2sm(id, read);
    *ue = read;
    return read;
}

static void read_ue(reader *in, const e2sm_ue_id *id)
{
    in->failed |= !rc_read_ue(in->arena, id, &in->item.ue);
}

static void read_cell(reader *in, const e2sm_cgi *cgi)
{
    lyric_cell cell;
    if (cell_from_e2sm(cgi, &cell))
        in->failed |= !(in->item.cell = asn_arena_copy(in->arena, &cell, sizeof cell));
}

static void read_neighbours(reader *in, const rc_neighbor_relation_info *table)
{
    lyric_cell *cells;
    in->failed |= !RC_NEW(in->arena, cells, table->neighbor_cell_list.count);
    in->item.neighbours = cells;
    ASN_EACH (neighbour, table->neighbor_cell_list) {
        e2sm_cgi cgi = {0};
        if (neighbour->choice == RC_NEIGHBOR_CELL_ITEM_RAN_TYPE_CHOICE_NR)
            cgi = (e2sm_cgi){E2SM_CGI_NR_CGI, .nr_cgi = neighbour->ran_type_choice_nr.nr_cgi};
        else if (neighbour->choice == RC_NEIGHBOR_CELL_ITEM_RAN_TYPE_CHOICE_EUTRA)
            cgi = (e2sm_cgi){E2SM_CGI_EUTRA_CGI, .eutra_cgi = neighbour->ran_type_choice_eutra.eutra_cgi};
        if (cells)
            in->item.neighbour_count += cell_from_e2sm(&cgi, &cells[in->item.neighbour_count]);
    }
}

static void read_context(reader *in, asn_octets context)
{
    in->item.context = (lyric_bytes){context.data, context.size};
}

static void add_item(reader *in)
{
    in->failed |= in->items.size > RC_MEMORY_LIMIT || !asn_buffer_append(&in->items, &in->item, sizeof in->item);
    in->item = (lyric_rc_item){0};
}

static void add_action(reader *in, int64_t style, int64_t action)
{
    in->item.style = rc_number(style);
    in->item.action = rc_number(action);
    add_item(in);
}

/* ---- Messages. Each reader returns the format, or 0 for one of a later version. ---- */

static void read_on_demand(reader *in, const rc_indication_message_format4 *message)
{
    ASN_EACH (ue, message->ue_info_list) {
        read_ue(in, &ue->ue_id);
        read_cell(in, &ue->cell_global_id);
        read_context(in, ue->ue_context_info);
        add_item(in);
    }
    ASN_EACH (cell, message->cell_info_list) {
        read_cell(in, &cell->cell_global_id);
        read_context(in, cell->cell_context_info);
        read_neighbours(in, &cell->neighbor_relation_table);
        add_item(in);
    }
}

static uint32_t read_indication(reader *in, const void *decoded)
{
    const rc_indication_message_ric_indication_message_formats *formats =
        &((const rc_indication_message *)decoded)->ric_indication_message_formats;
    switch ((int)formats->choice) {
    case 1:
        READ_TREES(in, formats->indication_message_format1.ran_p_reported_list, in->item.params);
        add_item(in);
        break;
    case 2:
        ASN_EACH (ue, formats->indication_message_format2.ue_parameter_list) {
            read_ue(in, &ue->ue_id);
            READ_TREES(in, ue->ran_p_list, in->item.params);
            add_item(in);
        }
        break;
    case 3:
        ASN_EACH (cell, formats->indication_message_format3.cell_info_list) {
            read_cell(in, &cell->cell_global_id);
            read_context(in, cell->cell_context_info);
            read_neighbours(in, &cell->neighbor_relation_table);
            in->item.deleted = cell->cell_deleted;
            add_item(in);
        }
        break;
    case 4:
        read_on_demand(in, &formats->indication_message_format4);
        break;
    case 5:
        READ_TREES(in, formats->indication_message_format5.ran_p_requested_list, in->item.params);
        add_item(in);
        break;
    case 6:
        ASN_EACH (style, formats->indication_message_format6.ric_insert_style_list) {
            ASN_EACH (action, style->ric_insert_indication_list) {
                READ_TREES(in, action->ran_p_insert_indication_list, in->item.params);
                add_action(in, style->indicated_insert_style_type, action->ric_insert_indication_id);
            }
        }
    }
    return formats->choice;
}

static uint32_t read_control(reader *in, const void *decoded)
{
    const rc_control_message_ric_control_message_formats *formats =
        &((const rc_control_message *)decoded)->ric_control_message_formats;
    if (formats->choice == 1) {
        READ_TREES(in, formats->control_message_format1.ran_p_list, in->item.params);
        add_item(in);
    } else if (formats->choice == 2) {
        ASN_EACH (style, formats->control_message_format2.ric_control_style_list) {
            ASN_EACH (action, style->ric_control_action_list) {
                READ_TREES(in, action->ran_p_list.ran_p_list, in->item.params);
                add_action(in, style->indicated_control_style_type, action->ric_control_action_id);
            }
        }
    }
    return formats->choice;
}

static uint32_t read_control_outcome(reader *in, const void *decoded)
{
    const rc_control_outcome_ric_control_outcome_formats *formats =
        &((const rc_control_outcome *)decoded)->ric_control_outcome_formats;
    if (formats->choice == 1) {
        READ_ELEMENTS(in, formats->control_outcome_format1.ran_p_list, in->item.params);
        add_item(in);
    } else if (formats->choice == 2) {
        ASN_EACH (style, formats->control_outcome_format2.ric_control_style_list) {
            ASN_EACH (action, style->ric_control_outcome_list) {
                READ_ELEMENTS(in, action->ran_p_list, in->item.params);
                add_action(in, style->indicated_control_style_type, action->ric_control_action_id);
            }
        }
    } else if (formats->choice == 3) {
        READ_TREES(in, formats->control_outcome_format3.ran_p_list, in->item.params);
        add_item(in);
    }
    return formats->choice;
}

static uint32_t read_query_outcome(reader *in, const void *decoded)
{
    const rc5_query_outcome_ric_query_outcome_formats *formats =
        &((const rc5_query_outcome *)decoded)->ric_query_outcome_formats;
    if (formats->choice == 1) {
        ASN_EACH (cell, formats->query_outcome_format1.cell_info_list) {
            read_cell(in, &cell->cell_global_id);
            read_neighbours(in, &cell->neighbor_relation_table);
            READ_TREES(in, cell->ran_p_list, in->item.params);
            add_item(in);
        }
    } else if (formats->choice == 2) {
        ASN_EACH (ue, formats->query_outcome_format2.ue_info_list) {
            read_ue(in, &ue->ue_id);
            READ_TREES(in, ue->ran_p_list, in->item.params);
            add_item(in);
        }
    }
    return formats->choice;
}

static const struct {
    const char *name;
    const asn_type *type;
    uint32_t (*read)(reader *in, const void *decoded);
} PAYLOADS[] = {
    [LYRIC_RC_INDICATION_MESSAGE] = {"indication message", &rc_indication_message_type, read_indication},
    [LYRIC_RC_CONTROL_MESSAGE] = {"control message", &rc_control_message_type, read_control},
    [LYRIC_RC_CONTROL_OUTCOME] = {"control outcome", &rc_control_outcome_type, read_control_outcome},
    [LYRIC_RC_QUERY_OUTCOME] = {"query outcome", &rc5_query_outcome_type, read_query_outcome},
};

lyric_status rc_data_read(asn_arena *arena, lyric_rc_payload payload, lyric_bytes bytes, lyric_rc_data *data)
{
    const char *name = PAYLOADS[payload].name;
    void *decoded = asn_arena_alloc(arena, PAYLOADS[payload].type->size);
    asn_error error;
    if (!decoded)
        return rc_no_memory();
    if (!asn_decode(PAYLOADS[payload].type, (asn_octets){bytes.data, bytes.size}, arena, decoded, &error))
        return xapp_fail(LYRIC_BAD_ANSWER, "the %s does not decode (%s)", name, error.text);
    reader in = {.arena = arena};
    lyric_rc_data read = {.format = PAYLOADS[payload].read(&in, decoded)};
    read.count = in.items.size / sizeof in.item;
    read.items = read.count ? asn_arena_copy(arena, in.items.data, in.items.size) : NULL;
    asn_buffer_free(&in.items);
    if (!read.format)
        return xapp_fail(LYRIC_BAD_ANSWER, "the %s has a format that this release cannot read", name);
    if (in.failed || (read.count && !read.items))
        return rc_no_memory();
    *data = read;
    return LYRIC_OK;
}

lyric_status lyric_rc_read(lyric_rc_payload payload, lyric_bytes bytes, lyric_rc_data **data)
{
    if (data)
        *data = NULL;
    if (!data || (bytes.size && !bytes.data) || (size_t)payload >= COUNT_OF(PAYLOADS))
        return xapp_fail(LYRIC_INVALID, "lyric_rc_read needs a kind of payload, its bytes, and a place for the data");
    owned_data *owned = calloc(1, sizeof *owned);
    if (!owned)
        return rc_no_memory();
    asn_arena_init(&owned->arena, RC_MEMORY_LIMIT);
    bool copied = !bytes.size || (bytes.data = asn_arena_copy(&owned->arena, bytes.data, bytes.size));
    lyric_status status = copied ? rc_data_read(&owned->arena, payload, bytes, &owned->public) : rc_no_memory();
    if (status)
        lyric_rc_data_free(&owned->public);
    else
        *data = &owned->public;
    return status;
}

void lyric_rc_data_free(lyric_rc_data *data)
{
    if (!data)
        return;
    owned_data *owned = CONTAINER_OF(data, owned_data, public);
    asn_arena_free(&owned->arena);
    free(owned);
}
