-- A Wireshark dissector for slotmesh's datagrams, wire version 4.
--
--     tshark -X lua_script:slotmesh.lua -r run.pcapng -V
--
-- Ports vary from run to run, so it goes by the magic number. It has no key, and checks no tag.

local slotmesh = Proto("slotmesh", "slotmesh")

local MAGIC, VERSION, HEADER, TAG = "SMSH", 4, 28, 16
local KINDS = {
    [0] = "Beacon", "Digest", "Probe", "Knock", "Offer", "Refusal", "Hello", "Standby", "Seat",
    "Ready", "Heartbeat", "Tick", "Nudge", "Report", "Waiting", "Tap", "Stop", "Goodbye",
    "Command", "Answer", "Data tick", "Data", "Data report", "Data waiting", "Data resend",
    "Burst", "Live report", "Bursts missing", "Reports missing",
}
local ethernet = Dissector.get("eth_withoutfcs")
local SENDERS = { [0xffffffff] = "the coordinator", [0xfffffffe] = "a visitor" }

-- Each field's filter name is its key with "slotmesh." in front.
local field = {}
for _, row in ipairs({
    { "uint8", "version", "Version" },
    { "uint64", "run", "Run", base.HEX },
    { "uint32", "sender", "Sender" },
    { "uint32", "cycle", "Cycle" },
    { "uint32", "serial", "Serial" },
    { "uint8", "part", "Part" },
    { "uint8", "parts", "Parts" },
    { "uint8", "kind", "Kind", base.DEC, KINDS },
    { "bytes", "body", "Body" },
    { "bytes", "tag", "Tag" },
    { "uint8", "channel", "Channel" },
    { "string", "slot", "Slot" },
    { "uint32", "receiver", "Receiver" },
    { "uint32", "crowd", "Crowd" },
    { "uint32", "peer", "Peer" },
    { "uint8", "peer.channel", "Channel" },
    { "string", "peer.slot", "Slot" },
    { "uint32", "silent", "Silent peer" },
    { "uint32", "common_crowd", "Largest common crowd" },
    { "uint32", "specific_crowd", "Largest specific crowd" },
    { "uint32", "notice.to", "Notice to station" },
    { "uint32", "notice.listener", "Listener" },
    { "uint8", "notice.relays", "Relays left" },
    { "uint32", "notice.crowd", "Largest crowd" },
    { "uint32", "note", "Note", base.DEC, {
        [0] = "none", "stake", "ruling", "bytes", "request", "feedback",
        "stake with demand", "ruling with usage", "request with demand", "feedback with usage",
    } },
    { "uint32", "demand.next_hop", "Next hop" },
    { "string", "demand.unicast", "Cells for next hops alone" },
    { "string", "demand.needed", "Cells needed" },
    { "string", "demand.timely", "Timely cells" },
    { "uint8", "demand.short", "Cells lacking" },
    { "uint8", "demand.evicts", "Its bids evict the richer than" },
    { "string", "demand.sought", "Cells sought" },
    { "string", "demand.protected", "Cells protected" },
    { "uint8", "usage.wealth", "Holders of wealth" },
    { "uint8", "usage.short", "Cells that the peers lack" },
    { "bytes", "note.bytes", "The protocol's own bytes" },
    { "string", "request.held", "Cells held" },
    { "string", "request.bids", "Cells bid for" },
    { "string", "request.vacate", "Cells to vacate" },
    { "uint8", "request.rank", "Rank" },
    { "uint8", "appeal.resolution", "Appeal for resolution" },
    { "uint8", "appeal.relays", "Relays left" },
    { "uint8", "survey.resolution", "Resolution of the survey" },
    { "uint8", "survey.channel", "Survey of channel" },
    { "string", "survey.receiving", "Cells received in" },
    { "bytes", "survey.interference", "Interference, in half dB above the noise" },
    { "uint8", "survey.tolerance", "Tolerance, in half dB above the noise" },
    { "uint32", "feedback.to", "To station" },
    { "string", "feedback.spoilt", "Cells spoilt" },
    { "string", "feedback.refused", "Cells refused" },
    { "string", "stake.held", "Cells held" },
    { "string", "stake.wishes", "Cells wished for" },
    { "string", "stake.bids", "Cells bid for" },
    { "uint8", "stake.rank", "Rank" },
    { "uint8", "stake.round", "Round" },
    { "uint8", "ruling.channel", "Lane of channel" },
    { "string", "ruling.wanted", "Cells wanted" },
    { "string", "ruling.unwanted", "Cells unwanted" },
    { "string", "ruling.noise", "Cells of noise" },
    { "string", "ruling.demand", "Cells in demand" },
    { "uint8", "ruling.wishers", "Wishers" },
    { "uint32", "ruling.to", "To station" },
    { "uint8", "ruling.round", "Round" },
    { "string", "ruling.granted", "Cells granted" },
    { "string", "ruling.deferred", "Cells deferred" },
    { "string", "ruling.revoked", "Cells revoked" },
    { "uint32", "data.sequence", "Sequence" },
    { "uint64", "data.next", "Sends next at, in ps" },
    { "uint64", "burst.sequence", "Sequence" },
    { "uint32", "burst.cycle", "Cycle" },
    { "uint32", "burst.previous", "Cycle of the burst before" },
    { "uint64", "frame.start", "Frame that starts at, in ps" },
    { "uint64", "frame.end", "End, in ps" },
    { "uint8", "frame.channel", "Channel" },
    { "uint64", "frame.serial", "Serial" },
    { "uint32", "frame.to", "For station" },
    { "uint32", "frame.flow", "Flow" },
    { "uint32", "frame.source", "Source" },
    { "uint64", "frame.number", "Number" },
    { "uint32", "frame.destination", "Destination" },
    { "uint32", "frame.size", "Size of the packet" },
    { "uint32", "frame.made_in", "Made in cycle" },
    { "uint64", "frame.made_at", "Made at, in ps" },
    { "uint32", "frame.hops", "Hops" },
    { "uint8", "frame.first", "First piece" },
    { "uint8", "frame.last", "Last piece" },
    { "uint8", "frame.duplicate", "Duplicate" },
    { "uint32", "frame.origin", "Sent by a program on station" },
    { "uint32", "ack.to", "To station" },
    { "uint64", "ack.serial", "Serial" },
    { "uint32", "ack.failure", "Not received", base.DEC, { "collision", "loss" } },
}) do
    field[row[2]] = ProtoField[row[1]]("slotmesh." .. row[2], row[3], row[4], row[5])
end
slotmesh.fields = field

local malformed = ProtoExpert.new(
    "slotmesh.malformed", "Not a packet of its kind", expert.group.MALFORMED, expert.severity.ERROR)
local unknown = ProtoExpert.new(
    "slotmesh.unknown", "Unknown to this dissector", expert.group.UNDECODED, expert.severity.WARN)
slotmesh.experts = { malformed, unknown }

-- Reads a bincode body. What it cannot read, it throws as one of the two above.
local Body = {}
Body.__index = Body

function Body:take(length)
    if self.at + length > self.tvb:len() then error(malformed) end
    self.at = self.at + length
    return self.tvb(self.at - length, length)
end

function Body:since(start)
    return self.tvb(start, self.at - start)
end

-- One byte up to 250. 251 and 252 announce two and four bytes, the lowest first.
function Body:varint()
    local first = self:take(1):uint()
    if first > 252 then error(malformed) end
    return first <= 250 and first or self:take(2 * (first - 250)):le_uint()
end

function Body:byte(tree, name)
    local range = self:take(1)
    return tree:add(field[name], range), range:uint()
end

function Body:number(tree, name)
    local start = self.at
    local value = self:varint()
    return tree:add(field[name], self:since(start), value), value
end

-- 253 announces eight bytes, which are more than a Lua number holds.
function Body:wide(tree, name)
    local start, value = self.at, nil
    if self:take(1):uint() == 253 then
        value = self:take(8):le_uint64()
    else
        self.at = start
        value = UInt64.new(self:varint())
    end
    return tree:add(field[name], self:since(start), value)
end

function Body:list(tree, title, read_item)
    local start = self.at
    local count = self:varint()
    local branch = tree:add(self:since(start), title .. ": " .. count)
    for _ = 1, count do read_item(branch) end
    branch:set_len(self.at - start)
    return count
end

-- A slot travels as its bits behind a leading 1.
function Body:state(tree, prefix)
    local _, channel = self:byte(tree, prefix .. "channel")
    local start = self.at
    local code, bits = self:varint(), ""
    if code == 0 then error(malformed) end
    while code > 1 do
        code, bits = math.floor(code / 2), (code % 2) .. bits
    end
    tree:add(field[prefix .. "slot"], self:since(start), bits)
    return string.format('slot "%s" on channel %d', bits, channel)
end

-- A set of the cycle's 128 cells: fewer than 16 bytes are their numbers, and 16 are a bitmap.
function Body:cells(tree, name)
    local start, cells = self.at, {}
    local length = self:varint()
    for place = 0, length - 1 do
        local byte = self:take(1):uint()
        if length < 16 then
            cells[#cells + 1] = byte
        else
            for bit = 0, 7 do
                if math.floor(byte / 2 ^ bit) % 2 == 1 then cells[#cells + 1] = 8 * place + bit end
            end
        end
    end
    tree:add(field[name], self:since(start), table.concat(cells, " "))
end

-- A set of cells, then a byte for each.
function Body:marks(tree, name, mark)
    self:cells(tree, name)
    self:list(tree, "One for each", function(list) self:byte(list, mark) end)
end

function Body:stake(tree)
    self:cells(tree, "stake.held")
    self:cells(tree, "stake.wishes")
    self:marks(tree, "stake.bids", "stake.rank")
    self:byte(tree, "stake.round")
end

function Body:lane(tree)
    local lane = self:byte(tree, "ruling.channel")
    for _, name in ipairs({ "wanted", "unwanted", "noise" }) do
        self:cells(lane, "ruling." .. name)
    end
end

function Body:ruling(tree)
    self:list(tree, "Lanes", function(lanes) self:lane(lanes) end)
    self:marks(tree, "ruling.demand", "ruling.wishers")
    self:list(tree, "Answers", function(answers)
        local answer = self:number(answers, "ruling.to")
        self:byte(answer, "ruling.round")
        self:cells(answer, "ruling.granted")
    end)
    for _, title in ipairs({ "Deferred", "Revoked" }) do
        self:list(tree, title, function(list)
            self:cells((self:number(list, "ruling.to")), "ruling." .. title:lower())
        end)
    end
end

function Body:bytes(tree, name)
    local length = self:varint()
    if length > 0 then tree:add(field[name], self:take(length)) end
end

function Body:request(tree)
    self:cells(tree, "request.held")
    self:marks(tree, "request.bids", "request.rank")
    self:marks(tree, "request.vacate", "appeal.relays")
    if self:flag() then
        self:byte(tree, "appeal.resolution")
        self:byte(tree, "appeal.relays")
    end
end

function Body:feedback(tree)
    local function addressed(title, read)
        self:list(tree, title, function(list) read((self:number(list, "feedback.to"))) end)
    end
    self:byte(tree, "survey.resolution")
    self:list(tree, "Channels", function(channels)
        local channel = self:byte(channels, "survey.channel")
        self:cells(channel, "survey.receiving")
        self:bytes(channel, "survey.interference")
    end)
    addressed("Tolerances", function(to) self:byte(to, "survey.tolerance") end)
    addressed("Spoilt cells", function(to) self:cells(to, "feedback.spoilt") end)
    addressed("Spoilt slots", function(to) self:state(to, "peer.") end)
    addressed("Refused", function(to) self:cells(to, "feedback.refused") end)
end

function Body:demand(tree)
    self:list(tree, "Next hops", function(list) self:number(list, "demand.next_hop") end)
    for _, name in ipairs({ "unicast", "needed", "timely" }) do
        self:cells(tree, "demand." .. name)
    end
    self:byte(tree, "demand.short")
    if self:flag() then self:byte(tree, "demand.evicts") end
    self:cells(tree, "demand.sought")
    self:marks(tree, "demand.protected", "appeal.relays")
end

function Body:usage(tree)
    self:list(tree, "Lanes in use", function(lanes) self:lane((self:byte(lanes, "usage.wealth"))) end)
    self:byte(tree, "usage.short")
end

-- The parts of each kind of note.
local NOTES = {
    [0] = {}, { "stake" }, { "ruling" }, { "bytes" }, { "request" }, { "feedback" },
    { "stake", "demand" }, { "ruling", "usage" }, { "request", "demand" }, { "feedback", "usage" },
}

function Body:note(tree)
    local note, variant = self:number(tree, "note")
    for _, part in ipairs(NOTES[variant] or error(unknown)) do
        self[part](self, note, "note.bytes")
    end
end

function Body:flag()
    local value = self:varint()
    if value > 1 then error(malformed) end
    return value == 1
end

function Body:beacon(tree)
    local summary = self:flag() and self:state(tree, "") or "silent"
    if self:flag() then
        self:list(tree, "Receivers", function(list) self:number(list, "receiver") end)
    else
        tree:add(self:since(self.at - 1), "Receivers: all")
    end
    self:number(tree, "crowd")
    self:note(tree)
    return summary
end

function Body:digest(tree)
    local function entry(list)
        local peer = self:number(list, "peer")
        peer:append_text(", " .. self:state(peer, "peer."))
    end
    local own = self:beacon(tree)
    local heard = self:list(tree, "Peers that send to it", entry)
    heard = heard + self:list(tree, "Peers that send only to others", entry)
    heard = heard + self:list(tree, "Silent peers", function(list) self:number(list, "silent") end)
    self:number(tree, "common_crowd")
    self:number(tree, "specific_crowd")
    self:note(tree)
    if self.at < self.tvb:len() then
        self:list(tree, "Notices", function(list)
            local notice = self:number(list, "notice.to")
            self:number(notice, "notice.listener")
            self:byte(notice, "notice.relays")
            self:list(notice, "Senders", entry)
            self:number(notice, "notice.crowd")
        end)
    end
    return own .. ", hears " .. heard
end

function Body:frame(list)
    local frame = self:wide(list, "frame.start")
    local function to(tree) self:number(tree, "frame.to") end
    self:wide(frame, "frame.end")
    self:byte(frame, "frame.channel")
    self:wide(frame, "frame.serial")
    local addressee = self:varint()
    if addressee == 0 then
        to(frame)
    elseif addressee == 2 then
        self:list(frame, "For", to)
    elseif addressee ~= 1 then
        error(unknown)
    end
    self:number(frame, "frame.flow")
    self:number(frame, "frame.source")
    self:wide(frame, "frame.number")
    if self:flag() then self:number(frame, "frame.destination") end
    self:number(frame, "frame.size")
    self:number(frame, "frame.made_in")
    self:wide(frame, "frame.made_at")
    self:number(frame, "frame.hops")
    for _, name in ipairs({ "first", "last", "duplicate" }) do self:byte(frame, "frame." .. name) end
    if self:flag() then
        self:number(frame, "frame.origin")
        table.insert(self.inner, self:take(self:varint()))
    end
end

function Body:data(tree)
    self:number(tree, "data.sequence")
    self:wide(tree, "data.next")
    return self:frames(tree)
end

function Body:burst(tree)
    self:wide(tree, "burst.sequence")
    self:number(tree, "burst.cycle")
    self:number(tree, "burst.previous")
    return self:frames(tree)
end

function Body:frames(tree)
    local frames = self:list(tree, "Frames", function(list) self:frame(list) end)
    local acks = self:list(tree, "Acknowledgements", function(list)
        local ack = self:number(list, "ack.to")
        self:wide(ack, "ack.serial")
        if self:flag() then self:number(ack, "ack.failure") end
    end)
    return frames .. " frames, " .. acks .. " acknowledgements"
end

-- The body in a few words, if it is one that stations send to each other. The Ethernet frames
-- of real programs are added to `inner`.
local function dissect_body(tvb, tree, kind, inner)
    local read = ({ [0] = Body.beacon, Body.digest, [21] = Body.data, [25] = Body.burst })[kind]
    if not read then
        if tvb:len() > 0 then tree:add(field.body, tvb()) end
        return nil
    end
    local body = setmetatable({ tvb = tvb, at = 0, inner = inner }, Body)
    local whole, result = pcall(read, body, tree)
    if whole and body.at == tvb:len() then return result end
    if not whole and result ~= malformed and result ~= unknown then error(result) end
    tree:add_proto_expert_info(whole and malformed or result)
    return "not decoded"
end

-- The parts of split packets so far, and the whole bodies by the frame that completed each.
local unfinished, finished

function slotmesh.init()
    unfinished, finished = {}, {}
end

local function reassemble(tvb, pinfo, body, part, parts)
    if not pinfo.visited then
        -- Under unicast each peer is sent a copy of its own.
        local key = table.concat(
            { tvb:raw(5, 20), tvb:raw(26, 2), tostring(pinfo.dst), pinfo.dst_port }, "/")
        local pieces = unfinished[key] or {}
        unfinished[key], pieces[part + 1] = pieces, body:tohex()
        for place = 1, parts do
            if not pieces[place] then return nil end
        end
        unfinished[key], finished[pinfo.number] = nil, table.concat(pieces, "", 1, parts)
    end
    return finished[pinfo.number] and ByteArray.new(finished[pinfo.number])
end

local function dissect(tvb, pinfo, root)
    if tvb:len() < HEADER + TAG or tvb:raw(0, #MAGIC) ~= MAGIC then return 0 end
    pinfo.cols.protocol = "slotmesh"
    local tree = root:add(slotmesh, tvb())
    tree:add(field.version, tvb(4, 1))
    if tvb(4, 1):uint() ~= VERSION then
        pinfo.cols.info = "Wire version " .. tvb(4, 1):uint()
        tree:add_proto_expert_info(unknown)
        return tvb:len()
    end
    local at = 5
    for _, row in ipairs({
        { "run", 8 }, { "sender", 4 }, { "cycle", 4 }, { "serial", 4 },
        { "part", 1 }, { "parts", 1 }, { "kind", 1 },
    }) do
        tree:add(field[row[1]], tvb(at, row[2]))
        at = at + row[2]
    end
    local sender, cycle = tvb(13, 4):uint(), tvb(17, 4):uint()
    local part, parts, kind = tvb(25, 1):uint(), tvb(26, 1):uint(), tvb(27, 1):uint()

    local body, summary, inner = tvb(HEADER, tvb:len() - HEADER - TAG), nil, {}
    if part >= parts then
        tree:add_proto_expert_info(malformed)
    elseif parts == 1 then
        summary = dissect_body(body:tvb(), tree, kind, inner)
    else
        tree:add(field.body, body)
        summary = string.format("part %d of %d", part + 1, parts)
        local whole = body:len() > 0 and reassemble(tvb, pinfo, body:bytes(), part, parts)
        local words = whole and dissect_body(whole:tvb("Whole packet"), tree, kind, inner)
        if words then summary = summary .. ", " .. words end
    end
    tree:add(field.tag, tvb(tvb:len() - TAG, TAG))

    pinfo.cols.info = string.format("%s from %s in cycle %d%s", KINDS[kind] or ("Kind " .. kind),
        SENDERS[sender] or sender, cycle, summary and (": " .. summary) or "")
    for _, frame in ipairs(inner) do
        -- One that its own dissector finds malformed must not hide the next.
        pcall(ethernet.call, ethernet, frame:tvb(), pinfo, root)
    end
    return tvb:len()
end

slotmesh.dissector = dissect
slotmesh:register_heuristic("udp", function(...) return dissect(...) > 0 end)

-- For "Decode As", where a run's port is one that another protocol is known by.
DissectorTable.get("udp.port"):add_for_decode_as(slotmesh)
