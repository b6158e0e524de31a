"""What an argument is called in VBA, which keeps some words for itself."""

# The identifiers that [MS-VBAL] 3.3.5.2 reserves, with Local, Step and two that the wrappers use.
_RESERVED = frozenset(
    """abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate
    cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug
    decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj
    defsng defstr defvar dim do doevents double each else elseif empty end endif enum eqv erase event
    exit false fix for friend function get global gosub goto if imp implements in input inputb int
    integer is lbound len lenb let like lineinput local lock long longlong longptr loop lset me mod new
    next not nothing null on open option optional or paramarray preserve print private pset public put
    raiseevent redim rem resume return rset scale seek select set sgn shared single spc static step stop
    string sub tab then to true type typeof ubound unlock until variant wend while with withevents write
    xor repeated xlcvacall""".split()  # noqa: SIM905
)


def in_vba(argument: str) -> str:
    return argument + "_" * (argument.lower() in _RESERVED)
