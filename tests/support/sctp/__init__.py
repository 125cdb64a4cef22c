"""The client's end of an SCTP association, on the stack that LYRIC_TEST_TRANSPORT names."""

from ..environment import TRANSPORT
from .association import Datagram
from .kernel import KernelAssociation
from .udp import UdpAssociation

Association = {"udp": UdpAssociation, "kernel": KernelAssociation}[TRANSPORT]

__all__ = ["Association", "Datagram"]
