// ECG logger for an Arduino Uno with an AD8232. See docs/hardware.md, and run on battery power.
// Prints 250 lines a second at 115200 baud:  ms:5004,ecg:447,lead_off:0
// Each line names its own fields, so a capture that starts at any moment can be read.

const uint8_t ECG_PIN = A1;
const uint8_t LEAD_OFF_PLUS_PIN = 10;
const uint8_t LEAD_OFF_MINUS_PIN = 11;
const unsigned long PERIOD_MS = 4;

unsigned long due_us;
unsigned long sample_ms = 0;

void setup() {
  Serial.begin(115200);
  pinMode(LEAD_OFF_PLUS_PIN, INPUT);
  pinMode(LEAD_OFF_MINUS_PIN, INPUT);
  due_us = micros();
}

void loop() {
  // A signed difference stays right when micros() wraps, after 71 minutes.
  if ((long)(micros() - due_us) < 0) return;
  const int value = analogRead(ECG_PIN);
  const bool lead_off = digitalRead(LEAD_OFF_PLUS_PIN) || digitalRead(LEAD_OFF_MINUS_PIN);

  // The longest line is 35 bytes, or 3 ms on the wire, so printing never holds up a sample.
  Serial.print(F("ms:"));
  Serial.print(sample_ms);
  Serial.print(F(",ecg:"));
  Serial.print(value);
  Serial.print(F(",lead_off:"));
  Serial.println(lead_off ? '1' : '0');

  // Counting from the schedule, not from now, keeps the rate from drifting.
  due_us += PERIOD_MS * 1000;
  sample_ms += PERIOD_MS;
}
