/* A PLC on libmodbus with the test plant's point map. Its machines follow their commands at once.
 *
 *     plc tcp | plc rtu PATH
 *
 * It prints its TCP port, or 0, when it is ready, and then a line for each request: in_control,
 * and the run coil and slide setpoint of each machine.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <string.h>

enum { ADDRESSES = 50, FIRST_BASE = 10, LAST_BASE = 40, IN_CONTROL = 0 };

static void follow(modbus_mapping_t *map) {
    printf("%d", map->tab_bits[IN_CONTROL]);
    for (int base = FIRST_BASE; base <= LAST_BASE; base += 10) {
        if (map->tab_bits[IN_CONTROL]) {
            map->tab_input_bits[base] = map->tab_bits[base];
            map->tab_input_registers[base] = map->tab_bits[base] ? map->tab_registers[base] : 0;
        }
        printf(" %d %d", map->tab_bits[base], map->tab_registers[base]);
    }
    printf("\n");
}

static modbus_mapping_t *healthy_plant(void) {
    modbus_mapping_t *map = modbus_mapping_new(ADDRESSES, ADDRESSES, ADDRESSES, ADDRESSES);
    float load_kw = 3100;
    uint32_t bits;
    memcpy(&bits, &load_kw, sizeof bits);
    map->tab_input_registers[0] = bits >> 16;
    map->tab_input_registers[1] = bits & 0xFFFF;
    map->tab_input_registers[2] = 10;  /* 1.0 degC */
    map->tab_input_registers[3] = 300; /* 30.0 psig */
    map->tab_input_bits[0] = 1;        /* enable */
    for (int base = FIRST_BASE; base <= LAST_BASE; base += 10) map->tab_input_bits[base + 1] = 1;
    return map;
}

int main(int argc, char **argv) {
    int rtu = argc == 3 && strcmp(argv[1], "rtu") == 0;
    modbus_t *bus = rtu ? modbus_new_rtu(argv[2], 19200, 'N', 8, 1) : modbus_new_tcp("127.0.0.1", 0);
    modbus_set_slave(bus, 1);
    int listener = rtu ? modbus_connect(bus) : modbus_tcp_listen(bus, 1);
    if (listener < 0) {
        fprintf(stderr, "%s\n", modbus_strerror(errno));
        return 1;
    }
    struct sockaddr_in address = {0};
    socklen_t size = sizeof address;
    if (!rtu) getsockname(listener, (struct sockaddr *)&address, &size);
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("%d\n", ntohs(address.sin_port));
    if (!rtu && modbus_tcp_accept(bus, &listener) < 0) return 1;

    modbus_mapping_t *map = healthy_plant();
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    int length;
    while ((length = modbus_receive(bus, request)) >= 0) {
        modbus_reply(bus, request, length, map);
        follow(map);
    }
    return 0;
}
