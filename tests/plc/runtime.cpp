// pyplcopen's compiler and runtime for Structured Text, as three functions for ctypes.
#include "st/st.h"

using namespace plcopen::core;

static st::CompileResult compiled;
static st::Instance plc;
static std::string errors;
alignas(8) static unsigned char memory[1 << 20];

// Returns what is wrong, or "". Loading the same source again only resets the memory.
extern "C" const char *load(const char *source) {
    static std::string last;
    plc.unload();
    if (last != source) compiled = st::compile(last = source);
    errors.clear();
    for (const auto &each : compiled.diagnostics)
        errors += std::to_string(each.line) + ": " + to_string(each.code) + " " + each.message + "\n";
    if (!compiled.ok || plc.load(compiled.program, memory, sizeof memory, 1000000) != rt::ErrorCode::ok)
        errors += "not loaded";
    return errors.c_str();
}

extern "C" void *address(const char *name) {
    const int index = plc.find(name);
    return index < 0 ? nullptr : memory + compiled.program.vars[index].offset;
}

// Returns 0, or the runtime's fault.
extern "C" int scan() { return static_cast<int>(plc.scan(10000000)); }
