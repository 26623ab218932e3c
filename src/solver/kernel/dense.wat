;; The kernel's inner loops, which run about five times faster here than in JavaScript: two lanes, no bounds checks.
;; Pointers and lengths are in bytes. A dense vector is padded with zeros to a multiple of 32 bytes.
;; A sparse vector is `count` i32 byte offsets at `offsets` and as many f64 at `values`.
(module
  (import "env" "memory" (memory 1 65536 shared))

  (func (export "clear") (param $target i32) (param $bytes i32)
    (memory.fill (local.get $target) (i32.const 0) (local.get $bytes)))

  ;; target += factor * source; returns |target|^2.
  (func (export "addDense") (param $target i32) (param $factor f64) (param $source i32) (param $bytes i32) (result f64)
    (local $factors v128) (local $low v128) (local $high v128) (local $lowNorm v128) (local $highNorm v128) (local $end i32)
    (local.set $factors (f64x2.splat (local.get $factor)))
    (local.set $end (i32.add (local.get $target) (local.get $bytes)))
    (loop $next
      (v128.store (local.get $target)
        (local.tee $low (f64x2.add (v128.load (local.get $target))
          (f64x2.mul (local.get $factors) (v128.load (local.get $source))))))
      (v128.store offset=16 (local.get $target)
        (local.tee $high (f64x2.add (v128.load offset=16 (local.get $target))
          (f64x2.mul (local.get $factors) (v128.load offset=16 (local.get $source))))))
      (local.set $lowNorm (f64x2.add (local.get $lowNorm) (f64x2.mul (local.get $low) (local.get $low))))
      (local.set $highNorm (f64x2.add (local.get $highNorm) (f64x2.mul (local.get $high) (local.get $high))))
      (local.set $source (i32.add (local.get $source) (i32.const 32)))
      (br_if $next (i32.lt_u (local.tee $target (i32.add (local.get $target) (i32.const 32))) (local.get $end))))
    (local.set $low (f64x2.add (local.get $lowNorm) (local.get $highNorm)))
    (f64.add (f64x2.extract_lane 0 (local.get $low)) (f64x2.extract_lane 1 (local.get $low))))

  ;; target += factor * sparse; returns the change in |target|^2. `count` must be positive.
  (func (export "addSparse") (param $target i32) (param $factor f64) (param $offsets i32) (param $values i32) (param $count i32) (result f64)
    (local $at i32) (local $old f64) (local $step f64) (local $new f64) (local $change f64)
    (loop $next
      (local.set $old (f64.load (local.tee $at (i32.add (local.get $target) (i32.load (local.get $offsets))))))
      (local.set $step (f64.mul (local.get $factor) (f64.load (local.get $values))))
      (f64.store (local.get $at) (local.tee $new (f64.add (local.get $old) (local.get $step))))
      (local.set $change (f64.add (local.get $change) (f64.mul (local.get $step) (f64.add (local.get $old) (local.get $new)))))
      (local.set $offsets (i32.add (local.get $offsets) (i32.const 4)))
      (local.set $values (i32.add (local.get $values) (i32.const 8)))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $change))

  ;; result[p] = (row p of the matrix)'vector, for `rows` rows of `bytes` bytes that lie `stride` apart.
  (func (export "timesDense") (param $result i32) (param $matrix i32) (param $stride i32) (param $rows i32) (param $vector i32) (param $bytes i32)
    (local $k i32) (local $low v128) (local $high v128)
    (loop $row
      (local.set $k (i32.const 0))
      (local.set $low (local.tee $high (v128.const f64x2 0 0)))
      (loop $next
        (local.set $low (f64x2.add (local.get $low)
          (f64x2.mul (v128.load (i32.add (local.get $matrix) (local.get $k)))
            (v128.load (i32.add (local.get $vector) (local.get $k))))))
        (local.set $high (f64x2.add (local.get $high)
          (f64x2.mul (v128.load offset=16 (i32.add (local.get $matrix) (local.get $k)))
            (v128.load offset=16 (i32.add (local.get $vector) (local.get $k))))))
        (br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 32))) (local.get $bytes))))
      (local.set $low (f64x2.add (local.get $low) (local.get $high)))
      (f64.store (local.get $result) (f64.add (f64x2.extract_lane 0 (local.get $low)) (f64x2.extract_lane 1 (local.get $low))))
      (local.set $result (i32.add (local.get $result) (i32.const 8)))
      (local.set $matrix (i32.add (local.get $matrix) (local.get $stride)))
      (br_if $row (local.tee $rows (i32.sub (local.get $rows) (i32.const 1))))))

  ;; The same for a sparse vector. `count` must be positive.
  (func (export "timesSparse") (param $result i32) (param $matrix i32) (param $stride i32) (param $rows i32) (param $offsets i32) (param $values i32) (param $count i32)
    (local $offset i32) (local $value i32) (local $end i32) (local $sum f64)
    (local.set $end (i32.add (local.get $offsets) (i32.shl (local.get $count) (i32.const 2))))
    (loop $row
      (local.set $offset (local.get $offsets))
      (local.set $value (local.get $values))
      (local.set $sum (f64.const 0))
      (loop $next
        (local.set $sum (f64.add (local.get $sum)
          (f64.mul (f64.load (i32.add (local.get $matrix) (i32.load (local.get $offset)))) (f64.load (local.get $value)))))
        (local.set $value (i32.add (local.get $value) (i32.const 8)))
        (br_if $next (i32.lt_u (local.tee $offset (i32.add (local.get $offset) (i32.const 4))) (local.get $end))))
      (f64.store (local.get $result) (local.get $sum))
      (local.set $result (i32.add (local.get $result) (i32.const 8)))
      (local.set $matrix (i32.add (local.get $matrix) (local.get $stride)))
      (br_if $row (local.tee $rows (i32.sub (local.get $rows) (i32.const 1))))))

  ;; Lists each j with sign * left[j] * right[j] > floor as an i32 at `found`, and returns how many there are.
  (func (export "findAbove") (param $found i32) (param $sign f64) (param $left i32) (param $right i32) (param $floor f64) (param $bytes i32) (result i32)
    (local $k i32) (local $next i32) (local $lanes i32) (local $signs v128) (local $floors v128)
    (local.set $next (local.get $found))
    (local.set $signs (f64x2.splat (local.get $sign)))
    (local.set $floors (f64x2.splat (local.get $floor)))
    (loop $pair
      (local.set $lanes (i64x2.bitmask (f64x2.gt
        (f64x2.mul (f64x2.mul (local.get $signs) (v128.load (i32.add (local.get $left) (local.get $k))))
          (v128.load (i32.add (local.get $right) (local.get $k))))
        (local.get $floors))))
      ;; Both indices are written, and the cursor passes only those that count.
      (i32.store (local.get $next) (i32.shr_u (local.get $k) (i32.const 3)))
      (local.set $next (i32.add (local.get $next) (i32.shl (i32.and (local.get $lanes) (i32.const 1)) (i32.const 2))))
      (i32.store (local.get $next) (i32.add (i32.shr_u (local.get $k) (i32.const 3)) (i32.const 1)))
      (local.set $next (i32.add (local.get $next) (i32.shl (i32.and (local.get $lanes) (i32.const 2)) (i32.const 1))))
      (br_if $pair (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $bytes))))
    (i32.shr_u (i32.sub (local.get $next) (local.get $found)) (i32.const 2))))
