/* Generated from host/beltline/schema/schema.toml by `make generate`. Do not edit. */
/* clang-format off */
#include "schema.h"

#include <stddef.h>

static const bl_field record_head_fields[] = {
    BL_MEMBER(bl_record_head, number, 32, 1),
    BL_MEMBER(bl_record_head, version, 4, 1),
    BL_MEMBER(bl_record_head, kind, 4, 1),
    BL_MEMBER(bl_record_head, era, 16, 1),
    BL_MEMBER(bl_record_head, model, 16, 1),
};
const bl_layout bl_record_head_layout = {record_head_fields, 5, 9, sizeof(bl_record_head)};

static const bl_field minute_fields[] = {
    BL_MEMBER(bl_minute, minute, 26, 1),
    BL_MEMBER(bl_minute, samples, 12, 1),
    BL_MEMBER(bl_minute, fluency_q8, 13, 1),
    BL_MEMBER(bl_minute, fluency_sd_q8, 10, 1),
    BL_MEMBER(bl_minute, jerk_mean_q6, 12, 1),
    BL_MEMBER(bl_minute, jerk_moving_q6, 12, 1),
    BL_MEMBER(bl_minute, moving_percent, 7, 1),
    BL_MEMBER(bl_minute, pf4_windows, 6, 1),
    BL_MEMBER(bl_minute, windows, 6, 1),
    BL_MEMBER(bl_minute, judged_windows, 6, 1),
    BL_MEMBER(bl_minute, dyskinetic_windows, 6, 1),
    BL_MEMBER(bl_minute, steps, 8, 1),
    BL_MEMBER(bl_minute, strides, 7, 1),
    BL_MEMBER(bl_minute, walking_s, 7, 1),
    BL_MEMBER(bl_minute, freezes, 4, 1),
    BL_MEMBER(bl_minute, frozen_s, 6, 1),
    BL_MEMBER(bl_minute, posture_changes, 4, 1),
    BL_MEMBER(bl_minute, clipped, 8, 1),
    BL_MEMBER(bl_minute, up, 8, 3),
    BL_MEMBER(bl_minute, walking_up, 8, 3),
    BL_MEMBER(bl_minute, worn, 1, 1),
    BL_MEMBER(bl_minute, noisy, 1, 1),
    BL_MEMBER(bl_minute, dyskinesia, 2, 1),
    BL_MEMBER(bl_minute, bradykinesia, 2, 1),
    BL_MEMBER(bl_minute, posture, 2, 1),
};
const bl_layout bl_minute_layout = {minute_fields, 25, 27, sizeof(bl_minute)};

static const bl_field activity_fields[] = {
    BL_MEMBER(bl_minute, minute, 32, 1),
    BL_MEMBER(bl_minute, activity, 8, 1),
};
const bl_layout bl_activity_layout = {activity_fields, 2, 5, sizeof(bl_minute)};

static const bl_field gait_fields[] = {
    BL_MEMBER(bl_gait_minute, minute, 32, 1),
    BL_MEMBER(bl_gait_minute, stride_ms, 16, 1),
    BL_MEMBER(bl_gait_minute, fluency_log_q8, 16, 1),
    BL_MEMBER(bl_gait_minute, rise_log_q8, 16, 1),
    BL_MEMBER(bl_gait_minute, rocking_log_q8, 16, 1),
    BL_MEMBER(bl_gait_minute, surge_log_q8, 16, 1),
    BL_MEMBER(bl_gait_minute, similarity_q8, 16, 1),
    BL_MEMBER(bl_gait_minute, strides, 8, 1),
    BL_MEMBER(bl_gait_minute, reserved, 8, 2),
    BL_MEMBER(bl_gait_minute, shorter_root, 9, 1),
    BL_MEMBER(bl_gait_minute, shorter_samples_q2, 9, 1),
    BL_MEMBER(bl_gait_minute, shorter_strides, 7, 1),
    BL_MEMBER(bl_gait_minute, shorter_cv_q2, 7, 1),
    BL_MEMBER(bl_gait_minute, longer_root, 9, 1),
    BL_MEMBER(bl_gait_minute, longer_samples_q2, 9, 1),
    BL_MEMBER(bl_gait_minute, longer_strides, 7, 1),
    BL_MEMBER(bl_gait_minute, longer_cv_q2, 7, 1),
};
const bl_layout bl_gait_layout = {gait_fields, 17, 27, sizeof(bl_gait_minute)};

static const bl_field motor_state_fields[] = {
    BL_MEMBER(bl_motor_state, time_ms, 48, 1),
    BL_MEMBER(bl_motor_state, period, 32, 1),
    BL_MEMBER(bl_motor_state, state, 8, 1),
    BL_MEMBER(bl_motor_state, paper, 8, 1),
    BL_MEMBER(bl_motor_state, reason, 8, 1),
};
const bl_layout bl_motor_state_layout = {motor_state_fields, 5, 13, sizeof(bl_motor_state)};

static const bl_field freeze_fields[] = {
    BL_MEMBER(bl_span, start_ns, 64, 1),
    BL_MEMBER(bl_span, length_ms, 32, 1),
    BL_MEMBER(bl_span, value, 32, 1),
};
const bl_layout bl_freeze_layout = {freeze_fields, 3, 16, sizeof(bl_span)};

static const bl_field fall_fields[] = {
    BL_MEMBER(bl_fall, time_ns, 64, 1),
    BL_MEMBER(bl_fall, down_ms, 32, 1),
    BL_MEMBER(bl_fall, peak, 16, 1),
    BL_MEMBER(bl_fall, outcome, 8, 1),
};
const bl_layout bl_fall_layout = {fall_fields, 4, 15, sizeof(bl_fall)};

static const bl_field dose_fields[] = {
    BL_MEMBER(bl_dose, time_ms, 48, 1),
    BL_MEMBER(bl_dose, token, 16, 1),
    BL_MEMBER(bl_dose, label, 8, 19),
};
const bl_layout bl_dose_layout = {dose_fields, 3, 27, sizeof(bl_dose)};

static const bl_field mark_fields[] = {
    BL_MEMBER(bl_mark, time_ms, 48, 1),
    BL_MEMBER(bl_mark, id, 48, 1),
    BL_MEMBER(bl_mark, what, 8, 1),
    BL_MEMBER(bl_mark, age_ms, 40, 1),
    BL_MEMBER(bl_mark, phone_ms, 48, 1),
};
const bl_layout bl_mark_layout = {mark_fields, 5, 24, sizeof(bl_mark)};

static const bl_field event_fields[] = {
    BL_MEMBER(bl_event, time_ms, 48, 1),
    BL_MEMBER(bl_event, what, 8, 1),
    BL_MEMBER(bl_event, value, 32, 1),
    BL_MEMBER(bl_event, detail, 32, 1),
    BL_MEMBER(bl_event, extra, 64, 1),
};
const bl_layout bl_event_layout = {event_fields, 5, 23, sizeof(bl_event)};

static const bl_field unworn_fields[] = {
    BL_MEMBER(bl_unworn, minute, 32, 1),
    BL_MEMBER(bl_unworn, minutes, 16, 1),
};
const bl_layout bl_unworn_layout = {unworn_fields, 2, 6, sizeof(bl_unworn)};

static const bl_field zone_fields[] = {
    BL_MEMBER(bl_zone, time_ms, 48, 1),
    BL_MEMBER(bl_zone, half, 8, 1),
    BL_MEMBER(bl_zone, name, 8, 20),
};
const bl_layout bl_zone_layout = {zone_fields, 3, 27, sizeof(bl_zone)};

static const bl_field tuning_fields[] = {
    BL_MEMBER(bl_tuning, upright, 32, 3),
    BL_MEMBER(bl_tuning, histogram, 16, 26),
    BL_MEMBER(bl_tuning, set_q8, 16, 1),
    BL_MEMBER(bl_tuning, reserved, 16, 1),
};
const bl_layout bl_tuning_layout = {tuning_fields, 4, 68, sizeof(bl_tuning)};

static const bl_field levels_fields[] = {
    BL_MEMBER(bl_levels, off_q8, 16, 1),
    BL_MEMBER(bl_levels, on_q8, 16, 1),
    BL_MEMBER(bl_levels, variance_q16, 16, 1),
    BL_MEMBER(bl_levels, scale, 8, 1),
    BL_MEMBER(bl_levels, reserved, 8, 1),
};
const bl_layout bl_levels_layout = {levels_fields, 5, 8, sizeof(bl_levels)};

static const bl_field settings_fields[] = {
    BL_MEMBER(bl_settings, number, 32, 1),
    BL_MEMBER(bl_settings, version, 8, 1),
    BL_MEMBER(bl_settings, options, 8, 1),
    BL_MEMBER(bl_settings, era, 16, 1),
    BL_MEMBER(bl_settings, study, 64, 1),
    BL_MEMBER(bl_settings, first, 32, 1),
    BL_MEMBER(bl_settings, acknowledged, 32, 1),
    BL_MEMBER(bl_settings, passkey, 32, 1),
    BL_MEMBER(bl_settings, tuning.upright, 32, 3),
    BL_MEMBER(bl_settings, tuning.histogram, 16, 26),
    BL_MEMBER(bl_settings, tuning.set_q8, 16, 1),
    BL_MEMBER(bl_settings, tuning.reserved, 16, 1),
    BL_MEMBER(bl_settings, pseudonym, 8, 32),
    BL_MEMBER(bl_settings, zone, 8, 40),
    BL_MEMBER(bl_settings, height_mm, 16, 1),
    BL_MEMBER(bl_settings, levels.off_q8, 16, 1),
    BL_MEMBER(bl_settings, levels.on_q8, 16, 1),
    BL_MEMBER(bl_settings, levels.variance_q16, 16, 1),
    BL_MEMBER(bl_settings, levels.scale, 8, 1),
    BL_MEMBER(bl_settings, levels.reserved, 8, 1),
    BL_MEMBER(bl_settings, reserved, 8, 6),
    BL_MEMBER(bl_settings, keyed, 8, 1),
    BL_MEMBER(bl_settings, reserved_end, 8, 11),
};
const bl_layout bl_settings_layout = {settings_fields, 23, 196, sizeof(bl_settings)};

static const bl_field key_slot_fields[] = {
    BL_MEMBER(bl_key_slot, number, 32, 1),
    BL_MEMBER(bl_key_slot, version, 8, 1),
    BL_MEMBER(bl_key_slot, reserved, 8, 7),
    BL_MEMBER(bl_key_slot, key, 8, 32),
};
const bl_layout bl_key_slot_layout = {key_slot_fields, 4, 44, sizeof(bl_key_slot)};

static const bl_field raw_head_fields[] = {
    BL_MEMBER(bl_raw_head, mark, 8, 4),
    BL_MEMBER(bl_raw_head, version, 16, 1),
    BL_MEMBER(bl_raw_head, era, 16, 1),
    BL_MEMBER(bl_raw_head, serial, 32, 1),
    BL_MEMBER(bl_raw_head, stream, 32, 1),
    BL_MEMBER(bl_raw_head, sequence, 32, 1),
    BL_MEMBER(bl_raw_head, next_ns, 64, 1),
    BL_MEMBER(bl_raw_head, period_ns, 32, 1),
};
const bl_layout bl_raw_head_layout = {raw_head_fields, 8, 32, sizeof(bl_raw_head)};

static const bl_field raw_file_fields[] = {
    BL_MEMBER(bl_raw_file, study, 64, 1),
    BL_MEMBER(bl_raw_file, record, 32, 1),
    BL_MEMBER(bl_raw_file, model, 32, 1),
    BL_MEMBER(bl_raw_file, firmware, 8, 3),
    BL_MEMBER(bl_raw_file, board, 8, 1),
    BL_MEMBER(bl_raw_file, pseudonym, 8, 32),
    BL_MEMBER(bl_raw_file, zone, 8, 40),
};
const bl_layout bl_raw_file_layout = {raw_file_fields, 7, 92, sizeof(bl_raw_file)};

static const bl_field smoothing_fields[] = {
    BL_MEMBER(bl_bradykinesia, fluency_q8, 16, 10),
    BL_MEMBER(bl_bradykinesia, weight_q12, 16, 10),
    BL_MEMBER(bl_bradykinesia, minute, 32, 1),
    BL_MEMBER(bl_bradykinesia, verdict, 8, 1),
};
const bl_layout bl_smoothing_layout = {smoothing_fields, 4, 45, sizeof(bl_bradykinesia)};

static const bl_field raw_memory_fields[] = {
    BL_MEMBER(bl_raw_memory, tuning.upright, 32, 3),
    BL_MEMBER(bl_raw_memory, tuning.histogram, 16, 26),
    BL_MEMBER(bl_raw_memory, tuning.set_q8, 16, 1),
    BL_MEMBER(bl_raw_memory, tuning.reserved, 16, 1),
    BL_MEMBER(bl_raw_memory, smoothing.fluency_q8, 16, 10),
    BL_MEMBER(bl_raw_memory, smoothing.weight_q12, 16, 10),
    BL_MEMBER(bl_raw_memory, smoothing.minute, 32, 1),
    BL_MEMBER(bl_raw_memory, smoothing.verdict, 8, 1),
    BL_MEMBER(bl_raw_memory, was_worn, 8, 1),
};
const bl_layout bl_raw_memory_layout = {raw_memory_fields, 9, 114, sizeof(bl_raw_memory)};

static const bl_field raw_start_fields[] = {
    BL_MEMBER(bl_raw_start, first_ns, 64, 1),
    BL_MEMBER(bl_raw_start, period_ns, 32, 1),
};
const bl_layout bl_raw_start_layout = {raw_start_fields, 2, 12, sizeof(bl_raw_start)};

static const bl_field raw_stamp_fields[] = {
    BL_MEMBER(bl_raw_stamp, next_ns, 64, 1),
};
const bl_layout bl_raw_stamp_layout = {raw_stamp_fields, 1, 8, sizeof(bl_raw_stamp)};

static const bl_field raw_minute_fields[] = {
    BL_MEMBER(bl_raw_minute, record, 32, 1),
};
const bl_layout bl_raw_minute_layout = {raw_minute_fields, 1, 4, sizeof(bl_raw_minute)};

static const bl_field raw_clock_fields[] = {
    BL_MEMBER(bl_raw_clock, step_ns, 64, 1),
};
const bl_layout bl_raw_clock_layout = {raw_clock_fields, 1, 8, sizeof(bl_raw_clock)};

static const bl_field saved_head_fields[] = {
    BL_MEMBER(bl_saved_head, phone_ms, 48, 1),
    BL_MEMBER(bl_saved_head, info_bytes, 16, 1),
    BL_MEMBER(bl_saved_head, records, 32, 1),
};
const bl_layout bl_saved_head_layout = {saved_head_fields, 3, 12, sizeof(bl_saved_head)};

static const bl_field frame_head_fields[] = {
    BL_MEMBER(bl_frame_head, version, 8, 1),
    BL_MEMBER(bl_frame_head, type, 8, 1),
    BL_MEMBER(bl_frame_head, tag, 16, 1),
};
const bl_layout bl_frame_head_layout = {frame_head_fields, 3, 4, sizeof(bl_frame_head)};

static const bl_field set_clock_fields[] = {
    BL_MEMBER(bl_set_clock_message, utc_ms, 48, 1),
};
const bl_layout bl_set_clock_layout = {set_clock_fields, 1, 6, sizeof(bl_set_clock_message)};

static const bl_field set_up_fields[] = {
    BL_MEMBER(bl_set_up_message, study, 64, 1),
    BL_MEMBER(bl_set_up_message, force, 8, 1),
    BL_MEMBER(bl_set_up_message, options, 8, 1),
    BL_MEMBER(bl_set_up_message, threshold_q8, 16, 1),
    BL_MEMBER(bl_set_up_message, pseudonym, 8, 32),
    BL_MEMBER(bl_set_up_message, zone, 8, 40),
};
const bl_layout bl_set_up_layout = {set_up_fields, 6, 84, sizeof(bl_set_up_message)};

static const bl_field erase_fields[] = {
    BL_MEMBER(bl_erase_message, study, 64, 1),
    BL_MEMBER(bl_erase_message, force, 8, 1),
};
const bl_layout bl_erase_layout = {erase_fields, 2, 9, sizeof(bl_erase_message)};

static const bl_field set_passkey_fields[] = {
    BL_MEMBER(bl_set_passkey_message, passkey, 32, 1),
};
const bl_layout bl_set_passkey_layout = {set_passkey_fields, 1, 4, sizeof(bl_set_passkey_message)};

static const bl_field read_fields[] = {
    BL_MEMBER(bl_read_message, study, 64, 1),
    BL_MEMBER(bl_read_message, first, 32, 1),
    BL_MEMBER(bl_read_message, end, 32, 1),
};
const bl_layout bl_read_layout = {read_fields, 3, 16, sizeof(bl_read_message)};

static const bl_field read_packed_fields[] = {
    BL_MEMBER(bl_read_packed_message, study, 64, 1),
    BL_MEMBER(bl_read_packed_message, first, 32, 1),
    BL_MEMBER(bl_read_packed_message, end, 32, 1),
};
const bl_layout bl_read_packed_layout = {read_packed_fields, 3, 16, sizeof(bl_read_packed_message)};

static const bl_field acknowledge_fields[] = {
    BL_MEMBER(bl_acknowledge_message, study, 64, 1),
    BL_MEMBER(bl_acknowledge_message, end, 32, 1),
};
const bl_layout bl_acknowledge_layout = {acknowledge_fields, 2, 12, sizeof(bl_acknowledge_message)};

static const bl_field set_live_fields[] = {
    BL_MEMBER(bl_set_live_message, on, 8, 1),
};
const bl_layout bl_set_live_layout = {set_live_fields, 1, 1, sizeof(bl_set_live_message)};

static const bl_field mark_dose_fields[] = {
    BL_MEMBER(bl_mark_dose_message, token, 16, 1),
    BL_MEMBER(bl_mark_dose_message, label, 8, 19),
};
const bl_layout bl_mark_dose_layout = {mark_dose_fields, 2, 21, sizeof(bl_mark_dose_message)};

static const bl_field set_height_fields[] = {
    BL_MEMBER(bl_set_height_message, study, 64, 1),
    BL_MEMBER(bl_set_height_message, height_mm, 16, 1),
};
const bl_layout bl_set_height_layout = {set_height_fields, 2, 10, sizeof(bl_set_height_message)};

static const bl_field test_begin_fields[] = {
    BL_MEMBER(bl_test_begin_message, trace, 8, 1),
    BL_MEMBER(bl_test_begin_message, tuning.upright, 32, 3),
    BL_MEMBER(bl_test_begin_message, tuning.histogram, 16, 26),
    BL_MEMBER(bl_test_begin_message, tuning.set_q8, 16, 1),
    BL_MEMBER(bl_test_begin_message, tuning.reserved, 16, 1),
};
const bl_layout bl_test_begin_layout = {test_begin_fields, 5, 69, sizeof(bl_test_begin_message)};

static const bl_field test_start_fields[] = {
    BL_MEMBER(bl_test_start_message, first_ns, 64, 1),
    BL_MEMBER(bl_test_start_message, period_ns, 32, 1),
};
const bl_layout bl_test_start_layout = {test_start_fields, 2, 12, sizeof(bl_test_start_message)};

static const bl_field test_stamp_fields[] = {
    BL_MEMBER(bl_test_stamp_message, next_ns, 64, 1),
};
const bl_layout bl_test_stamp_layout = {test_stamp_fields, 1, 8, sizeof(bl_test_stamp_message)};

static const bl_field hello_fields[] = {
    BL_MEMBER(bl_hello_message, role, 8, 1),
    BL_MEMBER(bl_hello_message, message, 8, 48),
};
const bl_layout bl_hello_layout = {hello_fields, 2, 49, sizeof(bl_hello_message)};

static const bl_field set_key_fields[] = {
    BL_MEMBER(bl_set_key_message, key, 8, 32),
};
const bl_layout bl_set_key_layout = {set_key_fields, 1, 32, sizeof(bl_set_key_message)};

static const bl_field add_mark_fields[] = {
    BL_MEMBER(bl_add_mark_message, study, 64, 1),
    BL_MEMBER(bl_add_mark_message, first, 32, 1),
    BL_MEMBER(bl_add_mark_message, id, 48, 1),
    BL_MEMBER(bl_add_mark_message, what, 8, 1),
    BL_MEMBER(bl_add_mark_message, age_ms, 40, 1),
    BL_MEMBER(bl_add_mark_message, phone_ms, 48, 1),
};
const bl_layout bl_add_mark_layout = {add_mark_fields, 6, 30, sizeof(bl_add_mark_message)};

static const bl_field get_worn_fields[] = {
    BL_MEMBER(bl_get_worn_message, age_ms, 32, 1),
    BL_MEMBER(bl_get_worn_message, phone_ms, 48, 1),
};
const bl_layout bl_get_worn_layout = {get_worn_fields, 2, 10, sizeof(bl_get_worn_message)};

static const bl_field done_fields[] = {
    BL_MEMBER(bl_done_message, value, 32, 1),
};
const bl_layout bl_done_layout = {done_fields, 1, 4, sizeof(bl_done_message)};

static const bl_field error_fields[] = {
    BL_MEMBER(bl_error_message, code, 8, 1),
};
const bl_layout bl_error_layout = {error_fields, 1, 1, sizeof(bl_error_message)};

static const bl_field info_fields[] = {
    BL_MEMBER(bl_info_message, serial, 32, 1),
    BL_MEMBER(bl_info_message, board, 8, 1),
    BL_MEMBER(bl_info_message, firmware, 8, 3),
    BL_MEMBER(bl_info_message, model, 32, 1),
    BL_MEMBER(bl_info_message, study, 64, 1),
    BL_MEMBER(bl_info_message, clock_ms, 48, 1),
    BL_MEMBER(bl_info_message, era, 16, 1),
    BL_MEMBER(bl_info_message, first, 32, 1),
    BL_MEMBER(bl_info_message, acknowledged, 32, 1),
    BL_MEMBER(bl_info_message, end, 32, 1),
    BL_MEMBER(bl_info_message, room, 32, 1),
    BL_MEMBER(bl_info_message, period_ns, 32, 1),
    BL_MEMBER(bl_info_message, battery_mv, 16, 1),
    BL_MEMBER(bl_info_message, battery_percent, 8, 1),
    BL_MEMBER(bl_info_message, threshold_q8, 16, 1),
    BL_MEMBER(bl_info_message, threshold_rule, 8, 1),
    BL_MEMBER(bl_info_message, options, 8, 1),
    BL_MEMBER(bl_info_message, card, 8, 1),
    BL_MEMBER(bl_info_message, full, 1, 1),
    BL_MEMBER(bl_info_message, has_passkey, 1, 1),
    BL_MEMBER(bl_info_message, testing, 1, 1),
    BL_MEMBER(bl_info_message, erasing, 1, 1),
    BL_MEMBER(bl_info_message, has_key, 1, 1),
    BL_MEMBER(bl_info_message, state, 3, 1),
    BL_MEMBER(bl_info_message, pseudonym, 8, 32),
    BL_MEMBER(bl_info_message, zone, 8, 40),
};
const bl_layout bl_info_layout = {info_fields, 26, 129, sizeof(bl_info_message)};

static const bl_field records_fields[] = {
    BL_MEMBER(bl_records_message, first, 32, 1),
    BL_MEMBER(bl_records_message, end, 32, 1),
};
const bl_layout bl_records_layout = {records_fields, 2, 8, sizeof(bl_records_message)};

static const bl_field packed_records_fields[] = {
    BL_MEMBER(bl_packed_records_message, first, 32, 1),
    BL_MEMBER(bl_packed_records_message, end, 32, 1),
    BL_MEMBER(bl_packed_records_message, count, 8, 1),
};
const bl_layout bl_packed_records_layout = {packed_records_fields, 3, 9, sizeof(bl_packed_records_message)};

static const bl_field test_output_fields[] = {
    BL_MEMBER(bl_test_output_message, index, 32, 1),
    BL_MEMBER(bl_test_output_message, kind, 8, 1),
};
const bl_layout bl_test_output_layout = {test_output_fields, 2, 5, sizeof(bl_test_output_message)};

static const bl_field welcome_fields[] = {
    BL_MEMBER(bl_welcome_message, message, 8, 48),
};
const bl_layout bl_welcome_layout = {welcome_fields, 1, 48, sizeof(bl_welcome_message)};

static const bl_field worn_fields[] = {
    BL_MEMBER(bl_worn_message, minutes, 16, 1),
};
const bl_layout bl_worn_layout = {worn_fields, 1, 2, sizeof(bl_worn_message)};

const bl_request_rule bl_request_rules[BL_REQUEST_RULES] = {
    {NULL, BL_MESSAGE_GET_INFO, true},
    {&bl_set_clock_layout, BL_MESSAGE_SET_CLOCK, false},
    {&bl_set_up_layout, BL_MESSAGE_SET_UP, false},
    {&bl_erase_layout, BL_MESSAGE_ERASE, false},
    {&bl_set_passkey_layout, BL_MESSAGE_SET_PASSKEY, false},
    {&bl_read_layout, BL_MESSAGE_READ, true},
    {&bl_read_packed_layout, BL_MESSAGE_READ_PACKED, true},
    {&bl_acknowledge_layout, BL_MESSAGE_ACKNOWLEDGE, false},
    {&bl_set_live_layout, BL_MESSAGE_SET_LIVE, false},
    {&bl_mark_dose_layout, BL_MESSAGE_MARK_DOSE, true},
    {NULL, BL_MESSAGE_SELF_TEST, false},
    {&bl_set_height_layout, BL_MESSAGE_SET_HEIGHT, false},
    {&bl_test_begin_layout, BL_MESSAGE_TEST_BEGIN, false},
    {&bl_test_start_layout, BL_MESSAGE_TEST_START, false},
    {NULL, BL_MESSAGE_TEST_PUSH, false},
    {&bl_test_stamp_layout, BL_MESSAGE_TEST_STAMP, false},
    {NULL, BL_MESSAGE_TEST_STOP, false},
    {NULL, BL_MESSAGE_TEST_END, false},
    {&bl_hello_layout, BL_MESSAGE_HELLO, false},
    {NULL, BL_MESSAGE_SEALED_REQUEST, false},
    {&bl_set_key_layout, BL_MESSAGE_SET_KEY, false},
    {&bl_add_mark_layout, BL_MESSAGE_ADD_MARK, true},
    {&bl_get_worn_layout, BL_MESSAGE_GET_WORN, true},
};
