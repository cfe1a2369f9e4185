/* What the belt looks like over the air: its security, its services and its advertising. */
#include <stddef.h>

#include "bluenrg_parts.h"
#include "little_endian.h"

enum {
    SET_RANDOM_ADDRESS = 0x2005,
    SET_SCAN_RESPONSE = 0x2009,
    WRITE_CONFIG = 0xFC0C,
    SET_TX_POWER = 0xFC0F,
    SET_DISCOVERABLE = 0xFC83,
    SET_IO_CAPABILITY = 0xFC85,
    SET_AUTHENTICATION = 0xFC86,
    GAP_INIT = 0xFC8A,
    ERASE_BONDS = 0xFC94,
    GATT_INIT = 0xFD01,
    ADD_SERVICE = 0xFD02,
    ADD_CHARACTERISTIC = 0xFD04,
    UPDATE_VALUE = 0xFD06
};

enum { READ = 0x02, WRITE_WITHOUT_RESPONSE = 0x04, WRITE = 0x08, NOTIFY = 0x10 };
enum { READ_WITH_PASSKEY = 0x01 | 0x04, WRITE_WITH_PASSKEY = 0x08 | 0x20 };
enum { AD_ALL_UUIDS_128 = 0x07, AD_COMPLETE_NAME = 0x09 };

/* Bluetooth's own 16-bit UUIDs, and the three of the Nordic UART by their last digit. */
enum {
    UART_SERVICE = 1,
    UART_RX = 2,
    UART_TX = 3,
    DEVICE_INFORMATION = 0x180A,
    BATTERY_SERVICE = 0x180F,
    BATTERY_LEVEL = 0x2A19,
    MODEL_NUMBER = 0x2A24,
    SERIAL_NUMBER = 0x2A25,
    FIRMWARE_REVISION = 0x2A26,
    SOFTWARE_REVISION = 0x2A28,
    MANUFACTURER = 0x2A29
};

enum {
    KEY_BYTES = 16,
    HEX_DIGITS = 8,
    ADVERTISING_INTERVAL = 1636, /* 1,022.5 ms, one of the intervals that Apple's hosts favour */
    SLOW_INTERVAL = 4112         /* 2,570 ms, twice the longest of those */
};

/* A command's parameters, or a value, being put together. The longest is 35 bytes. */
typedef struct {
    uint32_t count;
    uint8_t bytes[36];
} buffer;

static void put(buffer *to, const uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0; i < count && to->count < sizeof to->bytes; i++) {
        to->bytes[to->count++] = bytes[i];
    }
}

#define PUT(to, ...) put(to, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void put_text(buffer *to, const char *text) {
    for (; *text != '\0'; text++) {
        PUT(to, (uint8_t)*text);
    }
}

static void put_hex(buffer *to, uint32_t value, uint32_t digits) {
    while (digits-- > 0) {
        PUT(to, (uint8_t)"0123456789ABCDEF"[value >> (4 * digits) & 15]);
    }
}

static buffer name_of(const bl_bluenrg *radio) {
    buffer name = {0};
    if (radio->settings.keyed) {
        for (uint32_t i = 0; i < BL_BLUENRG_ALIAS_BYTES; i++) {
            put_hex(&name, radio->settings.alias[i], 2);
        }
    } else {
        put_text(&name, "Beltline-");
        put_hex(&name, radio->settings.serial, HEX_DIGITS);
    }
    return name;
}

static void put_uart_uuid(buffer *to, uint8_t which) {
    static const uint8_t tail[] = {0x9E, 0xCA, 0xDC, 0x24, 0x0E, 0xE5,
                                   0xA9, 0xE0, 0x93, 0xF3, 0xA3, 0xB5};
    put(to, tail, sizeof tail);
    PUT(to, which, 0x00, 0x40, 0x6E);
}

static void put_typed_uuid(buffer *to, uint16_t uuid) {
    if (uuid <= UART_TX) {
        PUT(to, 2);
        put_uart_uuid(to, (uint8_t)uuid);
    } else {
        PUT(to, 1, BL_LE16(uuid));
    }
}

static void expect_ok(bl_bluenrg *radio, uint8_t status) {
    if (status != BL_HCI_OK) {
        bl_bluenrg_fail(radio, BL_BLUENRG_REFUSED);
    }
}

/* Sends a command that must succeed, and returns the handle in its answer, if it has one. */
static uint16_t demand(bl_bluenrg *radio, uint16_t opcode, const uint8_t *bytes, uint32_t count) {
    expect_ok(radio, bl_bluenrg_command(radio, opcode, bytes, count));
    return bl_le16(radio->answer + 1);
}

uint8_t bl_bluenrg_update(bl_bluenrg *radio, uint16_t service, uint16_t characteristic,
                          const uint8_t *value, uint32_t count) {
    buffer command = {6, {BL_LE16(service), BL_LE16(characteristic), 0, (uint8_t)count}};
    put(&command, value, count);
    return bl_bluenrg_command(radio, UPDATE_VALUE, command.bytes, command.count);
}

static uint16_t add_service(bl_bluenrg *radio, uint16_t uuid, uint8_t attributes) {
    enum { PRIMARY = 1 };
    buffer command = {0};
    put_typed_uuid(&command, uuid);
    PUT(&command, PRIMARY, attributes);
    return demand(radio, ADD_SERVICE, command.bytes, command.count);
}

static uint16_t add_characteristic(bl_bluenrg *radio, uint16_t service, uint16_t uuid,
                                   uint8_t properties, uint32_t most_bytes) {
    enum { REPORT_WRITES = 0x01, VARIABLE_LENGTH = 1 };
    bool writable = (properties & WRITE) != 0;
    uint8_t permissions = writable ? WRITE_WITH_PASSKEY : READ_WITH_PASSKEY;
    buffer command = {2, {BL_LE16(service)}};
    put_typed_uuid(&command, uuid);
    PUT(&command, (uint8_t)most_bytes, properties, radio->settings.keyed ? 0 : permissions,
        writable ? REPORT_WRITES : 0, KEY_BYTES, VARIABLE_LENGTH);
    return demand(radio, ADD_CHARACTERISTIC, command.bytes, command.count);
}

/* Adds a characteristic that reads as `value`, and empties `value` for the next. */
static uint16_t add_value(bl_bluenrg *radio, uint16_t service, uint16_t uuid, buffer *value) {
    uint16_t handle = add_characteristic(radio, service, uuid, READ, value->count);
    expect_ok(radio, bl_bluenrg_update(radio, service, handle, value->bytes, value->count));
    value->count = 0;
    return handle;
}

/* A service takes one attribute, a characteristic two, and one more if it notifies. */
static void add_services(bl_bluenrg *radio) {
    uint16_t service = radio->uart_service = add_service(radio, UART_SERVICE, 7);
    radio->uart_rx = add_characteristic(radio, service, UART_RX, WRITE | WRITE_WITHOUT_RESPONSE,
                                        BL_BLUENRG_PACKET_BYTES);
    radio->uart_tx = add_characteristic(radio, service, UART_TX, NOTIFY, BL_BLUENRG_PACKET_BYTES);
    if (radio->settings.keyed) { /* anyone could read the others */
        return;
    }

    /* The level does not notify, because the radio may let anyone subscribe. */
    buffer value = {1, {radio->battery_percent}};
    service = radio->battery_service = add_service(radio, BATTERY_SERVICE, 4);
    radio->battery_level = add_value(radio, service, BATTERY_LEVEL, &value);
    radio->battery_shown = radio->battery_percent;

    service = add_service(radio, DEVICE_INFORMATION, 12);
    put_text(&value, "Beltline");
    add_value(radio, service, MANUFACTURER, &value);
    put_text(&value, radio->settings.board);
    add_value(radio, service, MODEL_NUMBER, &value);
    put_hex(&value, radio->settings.serial, HEX_DIGITS);
    add_value(radio, service, SERIAL_NUMBER, &value);
    put_text(&value, radio->settings.version);
    add_value(radio, service, FIRMWARE_REVISION, &value);
    put_hex(&value, radio->settings.model_hash, HEX_DIGITS);
    add_value(radio, service, SOFTWARE_REVISION, &value);
}

static void set_name(bl_bluenrg *radio) {
    const buffer name = name_of(radio);
    const uint8_t peripheral[] = {0x01, 0, (uint8_t)name.count};
    uint16_t service = demand(radio, GAP_INIT, peripheral, sizeof peripheral);
    uint16_t characteristic = bl_le16(radio->answer + 3);
    expect_ok(radio, bl_bluenrg_update(radio, service, characteristic, name.bytes, name.count));
}

/* The belt claims a display, which is its label: the host then has to type the passkey. A keyed
 * belt does not bond, since a peer that pairs for no reason would then be given its identity. */
static void set_security(bl_bluenrg *radio) {
    enum { AGAINST_MITM = 1, OUT_OF_BAND_BYTES = 17, FIXED_PASSKEY = 0 };
    static const uint8_t display_only = 0;
    const bool bonding = !radio->settings.keyed;
    uint32_t passkey = bonding ? radio->settings.passkey : 0;
    buffer command = {1 + OUT_OF_BAND_BYTES, {AGAINST_MITM}};
    PUT(&command, KEY_BYTES, KEY_BYTES, FIXED_PASSKEY, BL_LE16(passkey), BL_LE16(passkey >> 16),
        bonding);
    demand(radio, SET_IO_CAPABILITY, &display_only, 1);
    demand(radio, SET_AUTHENTICATION, command.bytes, command.count);
}

void bl_bluenrg_set_up(bl_bluenrg *radio) {
    static const uint8_t one_link_large_table[] = {0x2D, 1, 2};
    static const uint8_t minus_2_dbm[] = {1, 4};
    bool has_passkey = radio->settings.passkey <= BL_BLUENRG_MAX_PASSKEY;
    demand(radio, WRITE_CONFIG, one_link_large_table, sizeof one_link_large_table);
    demand(radio, GATT_INIT, NULL, 0);
    set_name(radio);
    if (has_passkey || radio->settings.keyed) {
        set_security(radio);
    }
    if (radio->forget_bonds) {
        demand(radio, ERASE_BONDS, NULL, 0);
        radio->forget_bonds = radio->fault != BL_BLUENRG_HEALTHY;
    }
    demand(radio, SET_TX_POWER, minus_2_dbm, sizeof minus_2_dbm);
    add_services(radio);
}

/* The name and the UART's UUID do not both fit in 31 bytes, so the UUID is the scan response. */
void bl_bluenrg_advertise(bl_bluenrg *radio) {
    enum { CONNECTABLE = 0, STATIC_RANDOM_ADDRESS = 1, ANY_PEER = 0 };
    buffer command = {3, {18, 17, AD_ALL_UUIDS_128}};
    if (radio->settings.keyed) { /* it differs only after a restart, as a static address may */
        demand(radio, SET_RANDOM_ADDRESS, radio->settings.address, sizeof radio->settings.address);
    }
    put_uart_uuid(&command, UART_SERVICE);
    demand(radio, SET_SCAN_RESPONSE, command.bytes, 32);

    const buffer name = name_of(radio);
    const uint32_t interval = radio->advertises_slowly ? SLOW_INTERVAL : ADVERTISING_INTERVAL;
    command.count = 0;
    PUT(&command, CONNECTABLE, BL_LE16(interval), BL_LE16(interval + 16U), STATIC_RANDOM_ADDRESS,
        ANY_PEER, (uint8_t)(1 + name.count), AD_COMPLETE_NAME);
    put(&command, name.bytes, name.count);
    PUT(&command, 0, BL_LE16(0), BL_LE16(0)); /* no UUIDs, and no preferred interval */
    radio->state = BL_BLUENRG_ADVERTISING;    /* first, as a peer may connect before the answer */
    demand(radio, SET_DISCOVERABLE, command.bytes, command.count);
}
