// Package list holds the operations on slices that reports need and package slices lacks.
package list

// OrEmpty turns nil, which JSON would write as null, into an empty slice.
func OrEmpty[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// Map returns f of every item. The result is never nil.
func Map[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

// Edit returns a copy of items with edit applied to each.
func Edit[T any](items []T, edit func(*T)) []T {
	return Map(items, func(item T) T {
		edit(&item)
		return item
	})
}
