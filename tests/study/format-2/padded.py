import pnforest


class Padded(pnforest.HDActor):
    def send(self, peer, bits):
        super().send(peer, "0" + bits)

    def on_message(self, sender, bits):
        super().on_message(sender, bits[1:])
