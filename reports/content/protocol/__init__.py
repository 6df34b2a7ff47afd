"""The papers that go out before measuring: the protocol and the handover form."""
