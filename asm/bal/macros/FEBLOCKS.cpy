.* What the structured macros share. Each open block has a kind and a
.* number n, which gives its labels: #Xn after its end and, for a DO,
.* #In where the next round begins.
         GBLA  &FEDEPTH,&FECOUNT,&FEBLOCK(50)
         GBLC  &FEKIND(50),&FENAME(50)
.* The label that the last test goes to when it fails, if any.
         GBLC  &FENEXT(50)
.* The comparison that a SELECT has begun.
         GBLC  &FEOP(50),&FELEFT(50),&FEREL(50)
.* The words of the condition being read.
         GBLA  &FEWORDS
         GBLC  &FEWORD(200)
.* What the last inner macro found: a mask, or a block's number.
         GBLA  &FEFOUND
