      IMPLICIT NONE  @F8 IMPLICIT NONE is an extension of FORTRAN 77
      PARAMETER (N=5)  @F8 PARAMETER with parentheses is FORTRAN 77
      CHARACTER*(*) S  @F8 (*) is FORTRAN 77
      CHARACTER*8 T
      DIMENSION A(0:9)  @F8 lower bound is FORTRAN 77
      DIMENSION B(*)  @F8 dimension * is FORTRAN 77
      INTEGER :: K  @F8 Fortran 90
      SAVE  @F8 SAVE is FORTRAN 77
      INTRINSIC SIN  @F8 INTRINSIC is FORTRAN 77
      IF (I.GT.0) THEN  @F8 IF ... THEN is FORTRAN 77
      ELSE IF (I.LT.0) THEN  @F8 ELSE IF is FORTRAN 77
      ELSE  @F8 ELSE is FORTRAN 77
      END IF  @F8 END IF is FORTRAN 77
      OPEN (UNIT=8,FILE='X')  @F8 OPEN is FORTRAN 77
      IF (I.GT.0) CLOSE (8)  @F8 CLOSE is FORTRAN 77
      PRINT *, I  @F8 format * is FORTRAN 77
      WRITE (*,10) I  @F8 unit * is FORTRAN 77
      READ (5,*) I  @F8 format * is FORTRAN 77
      READ (5,10,IOSTAT=J) I  @F8 IOSTAT= is FORTRAN 77
      WRITE (T,10) I  @F8 internal file
      T = T//'A'  @F8 concatenation
      T(1:2) = 'A'  @F8 substring
      CALL S(*20)  @F8 alternate return
      ASSIGN 10 TO I  @F8 format's label
      IF (I.GT.0 .EQV. J.GT.0) STOP  @F8 .EQV. is FORTRAN 77
      IF (I >= 0) STOP  @F8 Fortran 90
      DO I=1,5  @F8 DO without a label
      DO WHILE (I.GT.0)  @F8 DO WHILE
      END DO  @F8 END DO
   10 FORMAT (I5,:,I5)  @F13 FORTRAN 77
   20 END
