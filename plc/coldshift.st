(* The PLC's side of coldshift. docs/how-to/plc.md says how to wire it and test it.
   It has been run only under the compiler of pyplcopen 0.21.0, and never on a PLC.
   Every test of a REAL is written so that a NaN fails it. Do not turn one round with NOT. *)

TYPE ColdshiftRuns   : ARRAY[0..31] OF BOOL; END_TYPE
TYPE ColdshiftSlides : ARRAY[0..31] OF REAL; END_TYPE
TYPE ColdshiftTemps  : ARRAY[0..63] OF REAL; END_TYPE

(* What the agent reads and writes. Name the tag Coldshift. *)
TYPE ColdshiftLink : STRUCT
    Enable    : BOOL;  (* the operator's switch; the agent writes all the rest *)
    Heartbeat : DINT;
    InControl : BOOL;
    Alarm     : BOOL;
    Precool   : BOOL;
    Head      : REAL;  (* 0 asks for nothing *)
    Room      : ColdshiftTemps;
    Run       : ColdshiftRuns;
    Slide     : ColdshiftSlides;
END_STRUCT; END_TYPE

TYPE ColdshiftMachine : STRUCT
    Mapped    : BOOL;  (* the plant file has this machine *)
    Available : BOOL;  (* in remote, and not tripped *)
    Running   : BOOL;
    Run       : BOOL;  (* in and out: your sequencer's commands, which go to the panel *)
    Slide     : REAL;
END_STRUCT; END_TYPE

TYPE ColdshiftRoom : STRUCT
    Mapped     : BOOL;  (* the plant file has this room's setpoint *)
    SwitchedOn : BOOL;
    Own        : REAL;  (* the operator's setting *)
    Usual      : REAL;  (* the plant file's usual *)
    Lowest     : REAL;  (* your own limit *)
    Setpoint   : REAL;  (* out: to the thermostat *)
END_STRUCT; END_TYPE

TYPE ColdshiftMachines : ARRAY[0..31] OF ColdshiftMachine; END_TYPE
TYPE ColdshiftRooms    : ARRAY[0..63] OF ColdshiftRoom; END_TYPE

(* FirstScan    on in the first scan after power-up or program mode
   ElapsedMs    since the last call
   Link...      the members of Coldshift: LinkEnable := Coldshift.Enable, and so on
   HeadOwn      the condenser's setpoint without the agent, whose requests count only with HeadOn
   Agent        the agent has the plant
   HoldSuction  precooling: the evaporators hold suction pressure, warmest room first
   AbsentAlarm  the agent is enabled, yet has not had the plant for AbsentMs
   AgentAlarm   it asks for a person
   Request is a copy, since the agent may write in mid-scan. *)
FUNCTION_BLOCK ColdshiftHandshake
VAR_INPUT
    FirstScan     : BOOL;
    ElapsedMs     : DINT;
    WatchdogMs    : DINT;
    AbsentMs      : DINT;
    LinkEnable    : BOOL;
    LinkHeartbeat : DINT;
    LinkPrecool   : BOOL;
    LinkHead      : REAL;
    HeadOn        : BOOL;
    Defrosting    : BOOL;
    HeadOwn       : REAL;
    HeadFloor     : REAL;
    DefrostFloor  : REAL;
    HeadCeiling   : REAL;
END_VAR
VAR_IN_OUT
    LinkInControl : BOOL;
    LinkAlarm     : BOOL;
    LinkRun       : ColdshiftRuns;
    LinkSlide     : ColdshiftSlides;
    LinkRoom      : ColdshiftTemps;
    Machine       : ColdshiftMachines;
    Room          : ColdshiftRooms;
END_VAR
VAR_OUTPUT
    Agent        : BOOL;
    HoldSuction  : BOOL;
    HeadSetpoint : REAL;
    AbsentAlarm  : BOOL;
    AgentAlarm   : BOOL;
END_VAR
VAR
    Scanned        : BOOL;
    Starting       : BOOL;
    LastBeat       : DINT;
    PassedMs       : DINT;
    TimelessScans  : DINT;
    WatchdogLeftMs : DINT;
    AbsentLeftMs   : DINT;
    Request        : REAL;
    Least          : REAL;
    i              : DINT;
END_VAR

(* What the registers kept through a power cut is no beat and no command. *)
Starting := FirstScan OR NOT Scanned;
Scanned := TRUE;
IF Starting THEN
    LastBeat := LinkHeartbeat;
    WatchdogLeftMs := 0;
    AbsentLeftMs := AbsentMs;
    LinkAlarm := FALSE;
END_IF;

(* Timers count down to 0 and stay there, so nothing overflows. *)
PassedMs := 0;
IF ElapsedMs > 0 THEN
    PassedMs := ElapsedMs;
    TimelessScans := 0;
ELSIF TimelessScans < 1000 THEN
    TimelessScans := TimelessScans + 1;
ELSE  (* ElapsedMs is not wired, so the watchdog could never run out *)
    PassedMs := 2147483647;
    LastBeat := LinkHeartbeat;
END_IF;

IF LinkHeartbeat <> LastBeat THEN
    WatchdogLeftMs := WatchdogMs;
ELSIF WatchdogLeftMs > PassedMs THEN
    WatchdogLeftMs := WatchdogLeftMs - PassedMs;
ELSE
    WatchdogLeftMs := 0;
END_IF;
LastBeat := LinkHeartbeat;

(* Once the sequencer has had the plant, only a new take-over revives the agent's commands. *)
IF WatchdogLeftMs <= 0 OR NOT LinkEnable THEN
    LinkInControl := FALSE;
    Agent := FALSE;
ELSE
    Agent := LinkInControl;
END_IF;
HoldSuction := Agent AND LinkPrecool;

IF Agent OR NOT LinkEnable THEN
    AbsentLeftMs := AbsentMs;
ELSIF AbsentLeftMs > PassedMs THEN
    AbsentLeftMs := AbsentLeftMs - PassedMs;
ELSE
    AbsentLeftMs := 0;
END_IF;
AbsentAlarm := LinkEnable AND NOT Agent AND AbsentLeftMs <= 0;
AgentAlarm := LinkAlarm;

(* The sequencer carries on from the last command, not from Running, which lags starts and stops.
   LinkRun is otherwise left alone, because a take-over writes it before InControl. *)
FOR i := 0 TO 31 DO
    IF Machine[i].Mapped THEN
        IF Agent THEN
            Machine[i].Run := LinkRun[i] AND (Machine[i].Available OR Machine[i].Running);
            Request := LinkSlide[i];
            IF Request >= 0.0 AND Request <= 100.0 THEN
                Machine[i].Slide := Request;
            END_IF;
        ELSIF NOT Machine[i].Available AND NOT Machine[i].Running THEN
            LinkRun[i] := FALSE;  (* out of service, its old command would bar a take-over *)
        END_IF;
        IF Starting THEN
            Machine[i].Run := Machine[i].Run AND Machine[i].Running;
        END_IF;
    END_IF;
END_FOR;

(* An operator who sets a room warmer than usual wins. The 0.05 allows for rounding. *)
FOR i := 0 TO 63 DO
    Request := LinkRoom[i];
    IF Agent AND Room[i].Mapped AND Room[i].SwitchedOn AND Room[i].Own <= Room[i].Usual + 0.05
        AND Request < Room[i].Own AND Room[i].Lowest < Room[i].Own
    THEN
        IF Request < Room[i].Lowest THEN
            Request := Room[i].Lowest;
        END_IF;
        Room[i].Setpoint := Request;
    ELSE
        Room[i].Setpoint := Room[i].Own;
    END_IF;
END_FOR;

Request := LinkHead;
IF Agent AND HeadOn AND Request > 0.0
    AND HeadFloor > 0.0 AND HeadFloor <= HeadCeiling AND DefrostFloor <= HeadCeiling
THEN
    Least := HeadFloor;
    IF Defrosting AND DefrostFloor > Least THEN
        Least := DefrostFloor;
    END_IF;
    IF Request < Least THEN
        Request := Least;
    ELSIF Request > HeadCeiling THEN
        Request := HeadCeiling;
    END_IF;
    HeadSetpoint := Request;
ELSE
    HeadSetpoint := HeadOwn;
END_IF;
END_FUNCTION_BLOCK
