/* Generated from host/beltline/schema/schema.toml by `make generate`. Do not edit. */
/* clang-format off */
#ifndef BL_SCHEMA_H
#define BL_SCHEMA_H

#include "bradykinesia.h"
#include "codec.h"
#include "core.h"

#define BL_FIRMWARE_VERSION "0.2.0"
#define BL_FIRMWARE_MAJOR 0U
#define BL_FIRMWARE_MINOR 2U
#define BL_FIRMWARE_PATCH 0U
#define BL_PROTOCOL_VERSION 1U
#define BL_FORMAT_VERSION 1U
#define BL_STORE_VERSION 2U
#define BL_MAX_FRAME_BYTES 504U
#define BL_RECORD_BYTES 36U
#define BL_RECORDS_PER_FRAME 13U
#define BL_SAMPLES_PER_FRAME 80U
#define BL_RAW_VERSION 1U
#define BL_BLOCK_BYTES 512U
#define BL_KEY_VERSION 1U
#define BL_KEY_PAGES 2U
#define BL_SEAL_BYTES 19U
#define BL_SAVED_VERSION 1U

enum {
    BL_RECORD_MINUTE = 1,
    BL_RECORD_FREEZE = 2,
    BL_RECORD_DOSE = 3,
    BL_RECORD_EVENT = 4,
    BL_RECORD_GAIT = 5,
    BL_RECORD_MOTOR_STATE = 6,
    BL_RECORD_FALL = 7,
    BL_RECORD_UNWORN = 8,
    BL_RECORD_MARK = 9,
    BL_RECORD_ZONE = 11,
    BL_RECORD_ACTIVITY = 12,
};

enum {
    BL_MARKED_DOSE = 1,
    BL_MARKED_ON = 2,
    BL_MARKED_OFF = 3,
    BL_MARKED_ON_DYSKINESIA = 4,
    BL_MARKED_ASLEEP = 5,
    BL_MARKED_UNDO = 6,
};

enum {
    BL_LOG_BOOT = 1,
    BL_LOG_CLOCK_SET = 2,
    BL_LOG_STUDY = 3,
    BL_LOG_SENSOR_OVERRUN = 4,
    BL_LOG_SENSOR_FAULT = 5,
    BL_LOG_RADIO_FAULT = 6,
    BL_LOG_BATTERY = 7,
    BL_LOG_SHUT_DOWN = 8,
    BL_LOG_STORE_FULL = 9,
    BL_LOG_STORE_RESUMED = 10,
    BL_LOG_TEST_MODE = 11,
    BL_LOG_SELF_TEST = 12,
    BL_LOG_CARD = 13,
    BL_LOG_CLOCK_FAULT = 14,
    BL_LOG_GAUGE_FAULT = 15,
    BL_LOG_RECORDING = 16,
    BL_LOG_HEIGHT = 17,
    BL_LOG_LINK_REFUSED = 23,
    BL_LOG_KEY_CHANGED = 24,
    BL_LOG_RANDOM_FAULT = 25,
};

enum {
    BL_DETECTOR_FALLS = 1,
};

enum {
    BL_ROLE_STUDY = 1,
    BL_ROLE_WEARER = 2,
};

enum {
    BL_CAUSE_UNKNOWN = 0,
    BL_CAUSE_POWER = 1,
    BL_CAUSE_PIN = 2,
    BL_CAUSE_SOFTWARE = 3,
    BL_CAUSE_WATCHDOG = 4,
    BL_CAUSE_FAULT = 5,
};

enum {
    BL_BOARD_SIMULATOR = 0,
    BL_BOARD_SENSORTILE = 1,
    BL_BOARD_NUCLEO = 2,
};

enum {
    BL_PART_SENSOR = 1,
    BL_PART_CLOCK = 2,
    BL_PART_FLASH = 4,
    BL_PART_RADIO = 8,
    BL_PART_GAUGE = 16,
    BL_PART_CARD = 32,
    BL_PART_RANDOM = 64,
    BL_PART_KEY = 128,
};

enum {
    BL_OPTION_RAW = 1,
    BL_OPTION_PAPER = 2,
};

enum {
    BL_CARD_OFF = 0,
    BL_CARD_RECORDING = 1,
    BL_CARD_STARTING = 2,
    BL_CARD_MISSING = 3,
    BL_CARD_PULLED = 4,
    BL_CARD_UNFORMATTED = 5,
    BL_CARD_FULL = 6,
    BL_CARD_SLOW = 7,
    BL_CARD_FAILED = 8,
};

enum {
    BL_ENTRY_END = 0,
    BL_ENTRY_FILE = 1,
    BL_ENTRY_RESET = 2,
    BL_ENTRY_MEMORY = 3,
    BL_ENTRY_START = 4,
    BL_ENTRY_SAMPLES = 5,
    BL_ENTRY_STAMP = 6,
    BL_ENTRY_STOP = 7,
    BL_ENTRY_FINISH = 8,
    BL_ENTRY_MINUTE = 9,
    BL_ENTRY_CLOCK = 10,
};

enum {
    BL_ERROR_UNKNOWN_MESSAGE = 1,
    BL_ERROR_BAD_VERSION = 2,
    BL_ERROR_BAD_LENGTH = 3,
    BL_ERROR_BAD_VALUE = 4,
    BL_ERROR_TOO_LONG = 5,
    BL_ERROR_NOT_DOWNLOADED = 6,
    BL_ERROR_WIRE_ONLY = 7,
    BL_ERROR_OTHER_STUDY = 8,
    BL_ERROR_STORE_FULL = 9,
    BL_ERROR_FLASH_FAILED = 10,
    BL_ERROR_NOT_TESTING = 11,
    BL_ERROR_NEEDS_KEY = 32,
    BL_ERROR_WRONG_KEY = 33,
    BL_ERROR_NO_KEY = 34,
    BL_ERROR_NOT_ALLOWED = 35,
};

enum {
    BL_MESSAGE_GET_INFO = 1,
    BL_MESSAGE_SET_CLOCK = 2,
    BL_MESSAGE_SET_UP = 3,
    BL_MESSAGE_ERASE = 4,
    BL_MESSAGE_SET_PASSKEY = 5,
    BL_MESSAGE_READ = 6,
    BL_MESSAGE_READ_PACKED = 12,
    BL_MESSAGE_ACKNOWLEDGE = 7,
    BL_MESSAGE_SET_LIVE = 8,
    BL_MESSAGE_MARK_DOSE = 9,
    BL_MESSAGE_SELF_TEST = 10,
    BL_MESSAGE_SET_HEIGHT = 11,
    BL_MESSAGE_TEST_BEGIN = 16,
    BL_MESSAGE_TEST_START = 17,
    BL_MESSAGE_TEST_PUSH = 18,
    BL_MESSAGE_TEST_STAMP = 19,
    BL_MESSAGE_TEST_STOP = 20,
    BL_MESSAGE_TEST_END = 21,
    BL_MESSAGE_HELLO = 32,
    BL_MESSAGE_SEALED_REQUEST = 33,
    BL_MESSAGE_SET_KEY = 34,
    BL_MESSAGE_ADD_MARK = 48,
    BL_MESSAGE_GET_WORN = 49,
    BL_MESSAGE_DONE = 128,
    BL_MESSAGE_ERROR = 129,
    BL_MESSAGE_INFO = 130,
    BL_MESSAGE_RECORDS = 131,
    BL_MESSAGE_PACKED_RECORDS = 135,
    BL_MESSAGE_LIVE = 132,
    BL_MESSAGE_TEST_OUTPUT = 133,
    BL_MESSAGE_WELCOME = 160,
    BL_MESSAGE_SEALED_ANSWER = 161,
    BL_MESSAGE_WORN = 176,
};

/* The start of every record. */
typedef struct {
    uint32_t number; /* The record's number. It always increases, and may skip values */
    uint8_t version; /* The format version */
    uint8_t kind; /* A `record` value */
    uint16_t era; /* 0 if the record's time is UTC; otherwise it identifies one period in which the clock ran without being set */
    uint16_t model; /* The low 16 bits of the hash of the model that made it */
} bl_record_head;
#define BL_RECORD_HEAD_BYTES 9U
extern const bl_layout bl_record_head_layout;

/* One clock minute. */
#define BL_MINUTE_BYTES 27U
extern const bl_layout bl_minute_layout;

/* It follows the `minute` record if that minute was spent running, cycling or in a vehicle. */
#define BL_ACTIVITY_BYTES 5U
extern const bl_layout bl_activity_layout;

/* The gait of one clock minute. It follows the `minute` record if one stride followed another, or a bout was classed. */
#define BL_GAIT_BYTES 27U
extern const bl_layout bl_gait_layout;

/* The belt's own motor state changed. It holds until the next of these; a boot makes it unknown. */
typedef struct {
    uint64_t time_ms; /* On the belt's clock */
    uint32_t period; /* The first minute of the ten that were judged */
    uint8_t state; /* 0 unknown or not worn, 1 ON, 2 OFF, 3 intermediate */
    uint8_t paper; /* 1 if it is by the paper's method */
    uint8_t reason; /* Why it is unknown: 1 no walking, 2 too little data, 3 steady gait; else 0 */
} bl_motor_state;
#define BL_MOTOR_STATE_BYTES 13U
extern const bl_layout bl_motor_state_layout;

/* One freezing episode. */
#define BL_FREEZE_BYTES 16U
extern const bl_layout bl_freeze_layout;

/* A fall. It is stored at once, and again with the same `time_ns` when the time down is known. */
#define BL_FALL_BYTES 15U
extern const bl_layout bl_fall_layout;

/* A dose mark. */
typedef struct {
    uint64_t time_ms; /* On the belt's clock */
    uint16_t token; /* Chosen by the host. A mark that is sent again after a reset has the same token */
    uint8_t label[19]; /* What was taken */
} bl_dose;
#define BL_DOSE_BYTES 27U
extern const bl_layout bl_dose_layout;

/* A button that the wearer pressed on the phone. */
typedef struct {
    uint64_t time_ms; /* When the belt stored it, on the belt's clock */
    uint64_t id; /* Chosen at random by the phone */
    uint8_t what; /* A `marked` value */
    uint64_t age_ms; /* How long before `time_ms` it was pressed */
    uint64_t phone_ms; /* When it was pressed, in UTC by the phone's clock */
} bl_mark;
#define BL_MARK_BYTES 24U
extern const bl_layout bl_mark_layout;

/* Something that happened to the belt. */
typedef struct {
    uint64_t time_ms; /* On the belt's clock */
    uint8_t what; /* A `log` value */
    uint32_t value; /* See `log` */
    uint32_t detail; /* See `log` */
    uint64_t extra; /* See `log` */
} bl_event;
#define BL_EVENT_BYTES 23U
extern const bl_layout bl_event_layout;

/* Whole minutes in a row in which the belt was not worn. They have no `minute` records. */
typedef struct {
    uint32_t minute; /* The first, on the belt's clock. It is a multiple of ten */
    uint16_t minutes; /* How many: a multiple of ten, up to 120 */
} bl_unworn;
#define BL_UNWORN_BYTES 6U
extern const bl_layout bl_unworn_layout;

/* The zone was changed. Two records in a row name the zone that held until then. */
typedef struct {
    uint64_t time_ms; /* On the belt's clock */
    uint8_t half; /* 0 in the first record, 1 in the second */
    uint8_t name[20]; /* That half of `settings.zone` */
} bl_zone;
#define BL_ZONE_BYTES 27U
extern const bl_layout bl_zone_layout;

/* What the core learns about its wearer. */
#define BL_TUNING_BYTES 68U
extern const bl_layout bl_tuning_layout;

/* The wearer's ON and OFF, as the belt has learnt them. 256 is a doubling of the movements' size. */
#define BL_LEVELS_BYTES 8U
extern const bl_layout bl_levels_layout;

/* The settings, which are kept across resets. They fill a settings slot up to the checksum. */
typedef struct {
    uint32_t number; /* The slot's number */
    uint8_t version; /* The store's format version */
    uint8_t options; /* `option` bits */
    uint16_t era; /* The most recently assigned era */
    uint64_t study; /* Chosen at random by the host; the serial number before the first set-up */
    uint32_t first; /* The study's first record number */
    uint32_t acknowledged; /* Records below it are safe on a host */
    uint32_t passkey; /* All ones if there is none */
    bl_tuning tuning; /* What the belt has learnt about its wearer */
    uint8_t pseudonym[32]; /* The wearer */
    uint8_t zone[40]; /* An IANA name, or an offset as +01:00 */
    uint16_t height_mm; /* The wearer's height, or 0 */
    bl_levels levels; /* The wearer's ON and OFF */
    uint8_t reserved[6]; /* Zeros */
    uint8_t keyed; /* 1 once the belt has had a key, so that losing the key does not bring back pairing */
    uint8_t reserved_end[11]; /* Zeros */
} bl_settings;
#define BL_SETTINGS_BYTES 196U
extern const bl_layout bl_settings_layout;

/* The study key in flash. It fills a key slot up to the checksum. */
typedef struct {
    uint32_t number; /* The slot's number */
    uint8_t version; /* The format version */
    uint8_t reserved[7]; /* Zeros */
    uint8_t key[32]; /* The key */
} bl_key_slot;
#define BL_KEY_SLOT_BYTES 44U
extern const bl_layout bl_key_slot_layout;

/* The start of every block on a card. */
typedef struct {
    uint8_t mark[4]; /* `BLRW` */
    uint16_t version; /* The block's format version */
    uint16_t era; /* As in `record_head` */
    uint32_t serial; /* The belt's serial number */
    uint32_t stream; /* Identifies one continuous series of blocks */
    uint32_t sequence; /* Counts the stream's blocks from 0. A file's first block has the same value as its second block */
    int64_t next_ns; /* The time of the next sample, on the belt's clock */
    uint32_t period_ns; /* The nominal period of the samples */
} bl_raw_head;
#define BL_RAW_HEAD_BYTES 32U
extern const bl_layout bl_raw_head_layout;

/* Identifies the study, the firmware and the wearer of a file. */
typedef struct {
    uint64_t study; /* As in `settings` */
    uint32_t record; /* The diary's next record number when the file was created. Files are sorted by it */
    uint32_t model; /* The model's hash */
    uint8_t firmware[3]; /* Major, minor, patch */
    uint8_t board; /* A `board` value */
    uint8_t pseudonym[32]; /* The wearer */
    uint8_t zone[40]; /* An IANA name, or an offset as +01:00 */
} bl_raw_file;
#define BL_RAW_FILE_BYTES 92U
extern const bl_layout bl_raw_file_layout;

/* The values of the last ten minutes that the bradykinesia verdict needs. */
#define BL_SMOOTHING_BYTES 45U
extern const bl_layout bl_smoothing_layout;

/* The state that the core keeps from one minute to the next. */
typedef struct {
    bl_tuning tuning; /* What it has learnt */
    bl_bradykinesia smoothing; /* Its recent minutes */
    uint8_t was_worn; /* 1 if the last minute was worn */
} bl_raw_memory;
#define BL_RAW_MEMORY_BYTES 114U
extern const bl_layout bl_raw_memory_layout;

/* The start of a run. */
typedef struct {
    int64_t first_ns; /* The next sample's time */
    uint32_t period_ns; /* The nominal period */
} bl_raw_start;
#define BL_RAW_START_BYTES 12U
extern const bl_layout bl_raw_start_layout;

/* A reading of the clock. */
typedef struct {
    int64_t next_ns; /* The next sample's time */
} bl_raw_stamp;
#define BL_RAW_STAMP_BYTES 8U
extern const bl_layout bl_raw_stamp_layout;

/* Marks the point at which the core produced a minute record. */
typedef struct {
    uint32_t record; /* The record's number; all ones if it could not be stored, and one less than that if it was held back for an `unworn` record */
} bl_raw_minute;
#define BL_RAW_MINUTE_BYTES 4U
extern const bl_layout bl_raw_minute_layout;

/* The clock was set. */
typedef struct {
    int64_t step_ns; /* The offset that was added to the clock to make it UTC */
} bl_raw_clock;
#define BL_RAW_CLOCK_BYTES 8U
extern const bl_layout bl_raw_clock_layout;

/* The start of a diary that the wearer's page saved. */
typedef struct {
    uint64_t phone_ms; /* UTC by the phone's clock when `info` arrived */
    uint16_t info_bytes; /* The length of the `info` body that follows */
    uint32_t records; /* The count of records after that */
} bl_saved_head;
#define BL_SAVED_HEAD_BYTES 12U
extern const bl_layout bl_saved_head_layout;

/* The start of every frame. */
typedef struct {
    uint8_t version; /* The protocol version */
    uint8_t type; /* The message type */
    uint16_t tag; /* Chosen by the host for each request, and repeated in every frame that answers it */
} bl_frame_head;
#define BL_FRAME_HEAD_BYTES 4U
extern const bl_layout bl_frame_head_layout;

/* Sets the clock, and logs the change. */
typedef struct {
    uint64_t utc_ms; /* Since 1970; from the year 2000 to 2096 */
} bl_set_clock_message;
#define BL_SET_CLOCK_BYTES 6U
extern const bl_layout bl_set_clock_layout;

/* With a new `study`, erases the diary and the tuning and begins that study. With the current `study`, changes every setting except the pseudonym. */
typedef struct {
    uint64_t study; /* Random, and not 0 */
    uint8_t force; /* 1 also erases records that have not been acknowledged */
    uint8_t options; /* `option` bits */
    uint16_t threshold_q8; /* Fluency in m/s² × 256, or 0 to self-tune */
    uint8_t pseudonym[32]; /* The wearer */
    uint8_t zone[40]; /* An IANA name, or an offset as +01:00 */
} bl_set_up_message;
#define BL_SET_UP_BYTES 84U
extern const bl_layout bl_set_up_layout;

/* As `set_up` with every setting blank. The passkey stays. */
typedef struct {
    uint64_t study; /* Random, and not 0 */
    uint8_t force; /* As in `set_up` */
} bl_erase_message;
#define BL_ERASE_BYTES 9U
extern const bl_layout bl_erase_layout;

/* Sets the passkey and deletes every Bluetooth bond. Over the serial link only. */
typedef struct {
    uint32_t passkey; /* 0 to 999,999; all ones turns pairing off */
} bl_set_passkey_message;
#define BL_SET_PASSKEY_BYTES 4U
extern const bl_layout bl_set_passkey_layout;

/* Answered by `records` frames that cover the range. Another request on the link stops them. */
typedef struct {
    uint64_t study; /* From `info` */
    uint32_t first; /* The first number wanted */
    uint32_t end; /* One past the last; at most `info.end` */
} bl_read_message;
#define BL_READ_BYTES 16U
extern const bl_layout bl_read_layout;

/* As `read`, but answered by `packed_records` frames. */
typedef struct {
    uint64_t study; /* As in `read` */
    uint32_t first; /* As in `read` */
    uint32_t end; /* As in `read` */
} bl_read_packed_message;
#define BL_READ_PACKED_BYTES 16U
extern const bl_layout bl_read_packed_layout;

/* Lets the belt overwrite records when it needs the room. */
typedef struct {
    uint64_t study; /* From `info` */
    uint32_t end; /* Records below it are safely stored */
} bl_acknowledge_message;
#define BL_ACKNOWLEDGE_BYTES 12U
extern const bl_layout bl_acknowledge_layout;

/* Starts or stops `live` frames. They also stop when the link closes or the belt resets. */
typedef struct {
    uint8_t on; /* 1 or 0 */
} bl_set_live_message;
#define BL_SET_LIVE_BYTES 1U
extern const bl_layout bl_set_live_layout;

/* Stores a dose mark at the belt's present time. */
typedef struct {
    uint16_t token; /* Random */
    uint8_t label[19]; /* What was taken */
} bl_mark_dose_message;
#define BL_MARK_DOSE_BYTES 21U
extern const bl_layout bl_mark_dose_layout;

/* Sets the wearer's height, and logs it. A new study clears it. */
typedef struct {
    uint64_t study; /* From `info` */
    uint16_t height_mm; /* 1,000 to 2,300 */
} bl_set_height_message;
#define BL_SET_HEIGHT_BYTES 10U
extern const bl_layout bl_set_height_layout;

/* Pauses recording and resets the core for a test over this link. Each later step's tag is one more than the last. */
typedef struct {
    uint8_t trace; /* 1 also returns the 40 Hz samples and the spectra */
    bl_tuning tuning; /* The tuning that the test starts with */
} bl_test_begin_message;
#define BL_TEST_BEGIN_BYTES 69U
extern const bl_layout bl_test_begin_layout;

/* Begins a run of samples. */
typedef struct {
    int64_t first_ns; /* The next sample's time */
    uint32_t period_ns; /* The nominal period */
} bl_test_start_message;
#define BL_TEST_START_BYTES 12U
extern const bl_layout bl_test_start_layout;

/* A reading of the clock. */
typedef struct {
    int64_t next_ns; /* The next sample's time */
} bl_test_stamp_message;
#define BL_TEST_STAMP_BYTES 8U
extern const bl_layout bl_test_stamp_layout;

/* Begins a secure session. Answered by `welcome`. Never sealed. */
typedef struct {
    uint8_t role; /* A `role` value */
    uint8_t message[48]; /* Noise's first message */
} bl_hello_message;
#define BL_HELLO_BYTES 49U
extern const bl_layout bl_hello_layout;

/* Sets the study key, which also changes the wearer's. Over the serial link, or sealed. A key cannot be read back or removed. */
typedef struct {
    uint8_t key[32]; /* Random, and not all zeros */
} bl_set_key_message;
#define BL_SET_KEY_BYTES 32U
extern const bl_layout bl_set_key_layout;

/* Stores a `mark`, unless the belt holds one with this `id` and `what`. */
typedef struct {
    uint64_t study; /* From `info` */
    uint32_t first; /* `info.end` before the first attempt to send it. The belt looks for it from there */
    uint64_t id; /* Random */
    uint8_t what; /* A `marked` value */
    uint64_t age_ms; /* How long ago it was pressed */
    uint64_t phone_ms; /* When it was pressed, in UTC by the phone's clock */
} bl_add_mark_message;
#define BL_ADD_MARK_BYTES 30U
extern const bl_layout bl_add_mark_layout;

/* Asks how long the belt was worn since a time in the last day. Answered by `worn`. */
typedef struct {
    uint32_t age_ms; /* How long ago that time was */
    uint64_t phone_ms; /* The same time in UTC, for the minutes before a power loss */
} bl_get_worn_message;
#define BL_GET_WORN_BYTES 10U
extern const bl_layout bl_get_worn_layout;

/* The answer to every request that has no answer type of its own. */
typedef struct {
    uint32_t value; /* In test mode, the `test_output` frames sent since `test_begin` */
} bl_done_message;
#define BL_DONE_BYTES 4U
extern const bl_layout bl_done_layout;

/* The request was refused. */
typedef struct {
    uint8_t code; /* An `error` value */
} bl_error_message;
#define BL_ERROR_BYTES 1U
extern const bl_layout bl_error_layout;

/* Identity and status. */
typedef struct {
    uint32_t serial; /* Shown as eight hex digits */
    uint8_t board; /* A `board` value */
    uint8_t firmware[3]; /* Major, minor, patch */
    uint32_t model; /* The model's hash */
    uint64_t study; /* As in `settings` */
    uint64_t clock_ms; /* The belt's clock */
    uint16_t era; /* 0 if the clock is set to UTC */
    uint32_t first; /* The belt holds no record with a lower number */
    uint32_t acknowledged; /* Records below it are safe on a host */
    uint32_t end; /* The next record's number */
    uint32_t room; /* Records that still fit */
    uint32_t period_ns; /* The sensor's measured period; 0 while no samples come */
    uint16_t battery_mv; /* 0 if unknown */
    uint8_t battery_percent; /* Percent of a full charge */
    uint16_t threshold_q8; /* The fluency threshold in use */
    uint8_t threshold_rule; /* 0 none yet, 1 gap, 2 mode, 3 set */
    uint8_t options; /* `option` bits */
    uint8_t card; /* A `card` value */
    uint8_t full; /* Minutes are being dropped */
    uint8_t has_passkey; /* Pairing is possible */
    uint8_t testing; /* In test mode */
    uint8_t erasing; /* An earlier study's pages are still being wiped */
    uint8_t has_key; /* Bluetooth takes only the secure link */
    uint8_t state; /* Of the last ten minutes: 0 unknown, 1 ON, 2 OFF, 3 intermediate, 4 not worn */
    uint8_t pseudonym[32]; /* The wearer */
    uint8_t zone[40]; /* An IANA name, or an offset as +01:00 */
} bl_info_message;
#define BL_INFO_BYTES 129U
extern const bl_layout bl_info_layout;

/* Followed by every record that the belt holds in the range, 36 bytes each. */
typedef struct {
    uint32_t first; /* The start of the range */
    uint32_t end; /* One past its end */
} bl_records_message;
#define BL_RECORDS_BYTES 8U
extern const bl_layout bl_records_layout;

/* Followed by every record that the belt holds in the range, as differences from each other. */
typedef struct {
    uint32_t first; /* The start of the range */
    uint32_t end; /* One past its end */
    uint8_t count; /* The number of records */
} bl_packed_records_message;
#define BL_PACKED_RECORDS_BYTES 9U
extern const bl_layout bl_packed_records_layout;

/* Followed by one of the core's events, laid out as in firmware/core/events.h. */
typedef struct {
    uint32_t index; /* Counts from 0 at `test_begin` */
    uint8_t kind; /* A `bl_event_kind` */
} bl_test_output_message;
#define BL_TEST_OUTPUT_BYTES 5U
extern const bl_layout bl_test_output_layout;

/* The secure session has begun. */
typedef struct {
    uint8_t message[48]; /* Noise's second message */
} bl_welcome_message;
#define BL_WELCOME_BYTES 48U
extern const bl_layout bl_welcome_layout;

/* The time worn. */
typedef struct {
    uint16_t minutes; /* Stored minutes whose `worn` is 1 and whose time is known */
} bl_worn_message;
#define BL_WORN_BYTES 2U
extern const bl_layout bl_worn_layout;

/* The fields of any request. */
typedef union {
    bl_set_clock_message set_clock;
    bl_set_up_message set_up;
    bl_erase_message erase;
    bl_set_passkey_message set_passkey;
    bl_read_message read;
    bl_read_packed_message read_packed;
    bl_acknowledge_message acknowledge;
    bl_set_live_message set_live;
    bl_mark_dose_message mark_dose;
    bl_set_height_message set_height;
    bl_test_begin_message test_begin;
    bl_test_start_message test_start;
    bl_test_stamp_message test_stamp;
    bl_hello_message hello;
    bl_set_key_message set_key;
    bl_add_mark_message add_mark;
    bl_get_worn_message get_worn;
} bl_request;

typedef struct {
    const bl_layout *layout; /* NULL if it has no fields */
    uint8_t type;
    bool wearer; /* a wearer's key may send it */
} bl_request_rule;
#define BL_REQUEST_RULES 23U
extern const bl_request_rule bl_request_rules[BL_REQUEST_RULES];

#endif
