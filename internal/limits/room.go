package limits

// ForProcess is Default, lowered to fit a cap on this process's memory. Go cannot recover from running out of
// memory, so a refusal has to come first.
func ForProcess() Limits { return Default().within(memoryRoom()) }

func (l Limits) within(room int64) Limits {
	const unit = 1 << 20
	l.MemoryBytes = min(l.MemoryBytes, max(room/unit, 16)*unit)
	// A reply and a row grow by doubling, and are then held beside their tree.
	l.ReplyBytes = min(l.ReplyBytes, l.MemoryBytes/4)
	l.RowBytes = min(l.RowBytes, l.MemoryBytes/4)
	return l
}
