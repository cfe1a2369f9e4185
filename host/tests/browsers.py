"""Headless Chromium, and a simulated belt behind its emulated Bluetooth adapter."""

import shutil
from base64 import b64decode, b64encode
from contextlib import contextmanager, suppress

import pytest

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
SERVICE, TO_BELT, FROM_BELT = (f"6e40000{n}-b5a3-f393-e0a9-e50e24dcca9e" for n in (1, 2, 3))
SUBSCRIPTION = "00002902-0000-1000-8000-00805f9b34fb"
ADDRESS = "4A:00:00:00:00:01"
FAILED = 0x3E
LONGEST_READ = 500
# The emulated adapter differs from a real one in three ways, which this script makes up for.
# - It cannot notify. Reading a characteristic raises the same event in the page, so after each
#   frame that the page writes, this reads until the belt has no more to say.
# - It stays connected when the page disconnects, so the link is dropped before the next connection.
# - It hangs if the link drops during an operation, so a drop waits until the reading is over.
MEND_THE_ADAPTER = """if (self.BluetoothRemoteGATTServer) {
    const server = BluetoothRemoteGATTServer.prototype;
    const characteristic = BluetoothRemoteGATTCharacteristic.prototype;
    const { connect } = server, { startNotifications, writeValueWithResponse } = characteristic;
    let source, reading = Promise.resolve();
    server.connect = async function () {
        await reading;
        await dropLink(true);
        return connect.call(this);
    };
    characteristic.startNotifications = function () {
        source = this;
        return startNotifications.call(this);
    };
    characteristic.writeValueWithResponse = async function (bytes) {
        await writeValueWithResponse.call(this, bytes);
        if (bytes.at(-1) === 0xc0) reading = reading.then(async () => {
            while ((await source.readValue()).byteLength);
            await dropLink(false);
        }).catch(() => {});
    };
}"""


@contextmanager
def chromium(*flags):
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs chromium on the PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=[*QUIET, *flags])


class Air:
    """Joins the browser's Web Bluetooth to the radio link of `belt`, a `Simulator`.

    `spoil` sees the bytes that the belt is about to send. It returns those that arrive, or None to
    drop the link.
    """

    def __init__(self, browser, belt, name):
        self.belt, self.in_range, self.spoil = belt, True, lambda data: data
        self.connections = self.lists = 0
        self.written = []
        self._unread, self._dropping = b"", False
        self._session = browser.new_browser_cdp_session()
        self._session.on("BluetoothEmulation.gattOperationReceived", self._on_gatt)
        self._session.on("BluetoothEmulation.characteristicOperationReceived", self._on_value)
        self.name = name

    def advertise(self):
        """Call it after each page load, since the adapter lasts only as long as the page."""
        self._send("disable")
        self._send("enable", state="powered-on", leSupported=True)
        self._send(
            "simulatePreconnectedPeripheral",
            address=ADDRESS,
            name=self.name,
            manufacturerData=[],
            knownServiceUuids=[SERVICE],
        )

    def close(self):
        self._send("disable")
        self._session.detach()

    def attend(self, page):
        """Have the belt chosen whenever this page opens the browser's list."""
        page.expose_function("dropLink", self._drop_link)
        page.add_init_script(MEND_THE_ADAPTER)
        session, answered = page.context.new_cdp_session(page), set()

        def choose(prompt):
            if prompt["devices"] and prompt["id"] not in answered:
                answered.add(prompt["id"])
                self.lists += 1
                choice = {"id": prompt["id"], "deviceId": prompt["devices"][0]["id"]}
                session.send("DeviceAccess.selectPrompt", choice)

        session.on("DeviceAccess.deviceRequestPrompted", choose)
        session.send("DeviceAccess.enable")

    def _send(self, command, **values):
        from playwright.sync_api import Error

        with suppress(*[Error] * command.endswith("Response")):  # The page may have been closed.
            return self._session.send(f"BluetoothEmulation.{command}", values)

    def _add_service(self):
        service = self._send("addService", address=ADDRESS, serviceUuid=SERVICE)
        self._send(
            "addCharacteristic", **service, characteristicUuid=TO_BELT, properties={"write": True}
        )
        source = self._send(
            "addCharacteristic",
            **service,
            characteristicUuid=FROM_BELT,
            properties={"read": True, "notify": True},
        )
        self._send("addDescriptor", **source, descriptorUuid=SUBSCRIPTION)

    def _on_gatt(self, event):
        if event["type"] == "connection" and self.in_range:
            self._add_service()  # The adapter forgets it at each disconnection.
            self.connections += 1
            self._unread, self._dropping = b"", False
            self.belt.set_link("radio", False)
            self.belt.set_link("radio", True)
        self._send("simulateGATTOperationResponse", **event, code=0 if self.in_range else FAILED)

    def _on_value(self, event):
        answer = {"characteristicId": event["characteristicId"], "type": event["type"], "code": 0}
        if event["type"] == "write":
            self.written.append(b64decode(event["data"]))
            self._hear(self.belt.exchange(self.written[-1], "radio"))
        elif event["type"] == "read":
            if not self._unread:
                self._hear(self.belt.exchange(link="radio"))
            packet, self._unread = self._unread[:LONGEST_READ], self._unread[LONGEST_READ:]
            answer["data"] = b64encode(packet).decode()
        self._send("simulateCharacteristicOperationResponse", **answer)

    def _hear(self, sent):
        if sent and not self._dropping:
            arrived = self.spoil(sent)
            self._dropping = arrived is None
            self._unread += arrived or b""

    def _drop_link(self, in_any_case):
        if in_any_case or self._dropping:
            self._send("simulateGATTDisconnection", address=ADDRESS)
