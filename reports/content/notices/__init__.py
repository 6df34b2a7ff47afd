"""The papers that tell a lab's outcome: notices, the list of passing labs, and the register of audits."""
