package report

// orEmpty turns nil, which JSON would write as null, into an empty slice.
func orEmpty[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// mapped returns f of every item. The result is never nil.
func mapped[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

// edited returns a copy of items with edit applied to each.
func edited[T any](items []T, edit func(*T)) []T {
	return mapped(items, func(item T) T {
		edit(&item)
		return item
	})
}
