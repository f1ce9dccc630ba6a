// A PLC with four compressors, on node-opcua. Each machine has its own namespace.
//
//   node server.js '{"folder": ..., "port": 0, "namespaces": [...], "password": ...}'
//
// With a password it offers only sign-and-encrypt, to the user "agent" on a client whose
// certificate is in FOLDER/pki/trusted/certs. It prints a JSON line when it listens, and one for
// each write. The line "sessions" on stdin asks how many are open. It ends when stdin closes.
"use strict";

const path = require("node:path");
const readline = require("node:readline");
const ua = require("node-opcua");

const { folder, port, namespaces, password } = JSON.parse(process.argv[2]);
const tell = (event) => process.stdout.write(`@${JSON.stringify(event)}\n`);

const PLANT = {
  load: ["Double", 3100],
  temperature: ["Float", 1.5],
  suction_pressure: ["Int16", 30],
  enable: ["Boolean", true],
  heartbeat: ["UInt16", 0, "output"],
  in_control: ["Boolean", false, "output"],
  precool: ["Boolean", false, "output"],
};
const MACHINE = {
  run: ["Boolean", false, "output"],
  slide_setpoint: ["Float", 0, "output"],
  running: ["Boolean", false],
  available: ["Boolean", true],
  slide: ["Float", 0],
  power: ["Float", 0],
};
const FEEDBACK = { run: "running", slide_setpoint: "slide" };

function addNamespace(space, owner) {
  const namespace = space.registerNamespace(`urn:${owner}`);
  const held = {};
  for (const [role, [dataType, first, output]] of Object.entries(owner === "plant" ? PLANT : MACHINE)) {
    held[role] = first;
    const get = () => new ua.Variant({ dataType, value: held[role] });
    const set = (variant) => {
      held[role] = variant.value;
      if (role in FEEDBACK) held[FEEDBACK[role]] = variant.value;
      tell({ owner, role, value: variant.value });
      return ua.StatusCodes.Good;
    };
    namespace.addVariable({
      organizedBy: space.rootFolder.objects,
      nodeId: `s=${role}`,
      browseName: role,
      dataType,
      minimumSamplingInterval: 100,
      value: output ? { get, set } : { get },
    });
  }
}

async function main() {
  const store = (name) =>
    new ua.OPCUACertificateManager({
      rootFolder: path.join(folder, name),
      automaticallyAcceptUnknownCertificate: false,
    });
  const { Basic256Sha256, Aes128_Sha256_RsaOaep, Aes256_Sha256_RsaPss, None } = ua.SecurityPolicy;
  const server = new ua.OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port,
    serverCertificateManager: store("pki"),
    userCertificateManager: store("users"),
    securityModes: [ua.MessageSecurityMode[password ? "SignAndEncrypt" : "None"]],
    securityPolicies: password ? [Basic256Sha256, Aes128_Sha256_RsaOaep, Aes256_Sha256_RsaPss] : [None],
    allowAnonymous: !password,
    userManager: { isValidUser: (user, given) => user === "agent" && given === password },
    serverCapabilities: { operationLimits: { maxNodesPerRead: 20 } },
  });
  await server.initialize();
  for (const owner of namespaces) addNamespace(server.engine.addressSpace, owner);
  await server.start();
  tell({ port: server.endpoints[0].port, certificate: server.certificateFile });
  readline
    .createInterface({ input: process.stdin })
    .on("line", () => tell({ sessions: server.currentSessionCount }))
    .on("close", () => process.exit(0));
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
